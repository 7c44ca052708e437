import re

from hypothesis import given
from hypothesis import strategies as st

from fftforge.flow.layout.long_names import shortened

PORT = "p" * 90


@given(st.sets(st.text("ab.[]_", max_size=150), min_size=1, max_size=6))
def test_nets_that_differ_only_late_stay_apart_in_what_netgen_reads(endings):
    nets = [f"\\{'n' * 100}{ending}" for ending in sorted(endings)]
    body = "".join(f" wire {net} ;\n buf u{at} (.A({PORT}[1]), .X({net} ));\n" for at, net in enumerate(nets))
    text = shortened(f"module top ({PORT});\n input [1:0] {PORT};\n{body}endmodule\n")
    wires = re.findall(r"wire (\S+) ;", text)
    assert len({wire[:99] for wire in wires}) == len(nets)
    assert re.findall(r"\.X\((\S+) \)", text) == wires
    assert text.count(PORT) == len(nets) + 2
