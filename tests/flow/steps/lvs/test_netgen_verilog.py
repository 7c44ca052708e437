import re

from hypothesis import example, given
from hypothesis import strategies as st

from fftforge.flow.steps.lvs.netgen_verilog import with_both_tie_pins, with_plain_names

PORT = "\\in.a"


@given(st.sets(st.text("ab.[]_01", min_size=1, max_size=150), min_size=1, max_size=6))
@example({"cells[0][1]", "cells[1][1]", "cells[1]_1_"})
def test_escaped_nets_become_plain_and_stay_apart(names):
    nets = [f"\\{name}" for name in sorted(names)]
    body = "".join(f" wire {net} ;\n buf u{at} (.A({PORT} ), .X({net} ));\n" for at, net in enumerate(nets))
    text = with_plain_names(f"module top ({PORT} );\n input {PORT} ;\n{body}endmodule\n")
    wires = re.findall(r"wire (\w+) ;", text)
    assert len(set(wires)) == len(nets)
    assert re.findall(r"\.X\((\S+) \)", text) == wires
    assert text.count(PORT) == len(nets) + 2


def test_each_open_pin_of_a_tie_cell_gets_a_net_of_its_own():
    text = with_both_tie_pins(
        " @conb_1 a (.HI(n1));\n @conb_1 b (.VGND(g),\n .LO(n2));\n @buf_1 c (.A(n1));".replace(
            "@", "sky130_fd_sc_hd__"
        )
    )
    assert re.findall(r"\.(HI|LO)\((\w+)", text) == [
        ("LO", "open_tie_pin0"),
        ("HI", "n1"),
        ("HI", "open_tie_pin1"),
        ("LO", "n2"),
    ]
