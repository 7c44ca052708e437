from hypothesis import given
from hypothesis import strategies as st

from fftforge.flow.steps.synthesis.adders import FULL_ADDER, Adders
from fftforge.flow.steps.synthesis.yosys_json import Netlist

INPUTS = list(range(2, 18))
GATES = {"$_AND_": int.__and__, "$_OR_": int.__or__, "$_XOR_": int.__xor__}

# Few nets, so that operands often share and repeat bits, as sign extension makes them.
operands = st.tuples(
    st.lists(st.sampled_from([*INPUTS[:6], "0", "1"]), min_size=1, max_size=6), st.booleans()
)


def build(products, addends, width):
    """Products are (operand, operand, negated), addends (operand, negated), operands (bits, signed)."""
    result = list(range(100, 100 + width))
    parameters = {"NPRODUCTS": len(products), "NADDENDS": len(addends)}
    connections = {"Y": result}
    for port, terms, at in (("A", products, 0), ("B", products, 1), ("C", addends, 0)):
        connections[port] = [bit for term in terms for bit in term[at][0]]
        parameters[f"{port}_WIDTHS"] = sum(len(term[at][0]) << 16 * index for index, term in enumerate(terms))
        parameters[f"{port}_SIGNED"] = sum(term[at][1] << index for index, term in enumerate(terms))
    for name, terms in (("PRODUCT_NEGATED", products), ("ADDEND_NEGATED", addends)):
        parameters[name] = sum(term[-1] << index for index, term in enumerate(terms))
    cell = {"type": "$macc_v2", "parameters": parameters, "connections": connections}
    netlist = Netlist(
        {"cells": {"sum": cell}, "ports": {"y": {"bits": result}}, "netnames": {"y": {"bits": result}}}
    )
    adders = Adders(netlist)
    adders.map_sums()
    adders.map_carry_chains()
    return netlist, result


def simulate(netlist, values):
    waiting = list(netlist.cells.values())
    while waiting:
        cell = waiting.pop(0)
        pins = cell["connections"]
        inputs = [bit for port in ("A", "B", "CIN") for bit in pins.get(port, [])]
        if not all(bit in values for bit in inputs):
            waiting.append(cell)
        elif cell["type"] == FULL_ADDER:
            values[pins["COUT"][0]], values[pins["SUM"][0]] = divmod(sum(values[bit] for bit in inputs), 2)
        elif cell["type"] == "$pos":
            values.update(zip(pins["Y"], [values[bit] for bit in inputs], strict=True))
        else:
            values[pins["Y"][0]] = GATES[cell["type"]](*(values[bit] for bit in inputs))


@given(
    st.lists(st.tuples(operands, operands, st.booleans()), max_size=3),
    st.lists(st.tuples(operands, st.booleans()), max_size=4),
    st.integers(1, 14),
)
def test_any_sum_of_products_is_exact(products, addends, width):
    netlist, result = build(products, addends, width)
    for pattern in range(0, 64, 3):
        values = {"0": 0, "1": 1} | {net: pattern >> place & 1 for place, net in enumerate(INPUTS)}

        def number(bits, signed, values=values):
            return sum(values[bit] << place for place, bit in enumerate(bits)) - (
                signed * values[bits[-1]] << len(bits)
            )

        expected = sum((-1) ** negated * number(*a) * number(*b) for a, b, negated in products)
        expected += sum((-1) ** negated * number(*addend) for addend, negated in addends)
        simulate(netlist, values)
        assert number(result, False) == expected % 2**width


def test_sign_extension_costs_no_adders():
    def full_adders(extension):
        a, b = (bits + bits[-1:] * extension for bits in (INPUTS[:8], INPUTS[8:]))
        netlist, _ = build([((a, True), (b, True), False)], [], 16)
        return sum(cell["type"] == FULL_ADDER for cell in netlist.cells.values())

    assert full_adders(8) == full_adders(0) <= 8 * 7
