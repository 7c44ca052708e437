"""Which cell, layer and corner of sky130 plays each role."""

from fftforge.pdk_config.technology import Cell, Cells, Corners, Layer, Supplies, Technology

__all__ = ["LIBRARY", "SKY130", "VARIANT"]

VARIANT = "sky130A"
LIBRARY = "sky130_fd_sc_hd"


def _cell(name: str, inputs: str, outputs: str) -> Cell:
    return Cell(f"{LIBRARY}__{name}", tuple(inputs.split()), tuple(outputs.split()))


def _family(kind: str, strengths: tuple[int, ...], inputs: str, output: str) -> dict[int, Cell]:
    return {strength: _cell(f"{kind}_{strength}", inputs, output) for strength in strengths}


SKY130 = Technology(
    name="sky130",
    variant=VARIANT,
    library=LIBRARY,
    cells=Cells(
        inverter=_cell("inv_1", "A", "Y"),
        and_gate=_cell("and2_1", "A B", "X"),
        or_gate=_cell("or2_1", "A B", "X"),
        xor_gate=_cell("xor2_1", "A B", "X"),
        multiplexer=_cell("mux2_1", "A0 A1 S", "X"),
        full_adder=_cell("fa_1", "A B CIN", "SUM COUT"),
        tie=_cell("conb_1", "", "LO HI"),
        flip_flop=_cell("dfxtp_1", "CLK D", "Q"),
        scan_flip_flop=_cell("sdfxtp_1", "CLK D SCD SCE", "Q"),
        latch=_cell("dlxtp_1", "GATE D", "Q"),
        buffers=_family("buf", (1, 2, 4, 6, 8, 12), "A", "X"),
        clock_buffers=_family("clkbuf", (1, 2, 4, 8, 16), "A", "X"),
        clock_gates=_family("dlclkp", (1, 4), "CLK GATE", "GCLK"),
        scan_clock_gates=_family("sdlclkp", (1, 4), "CLK GATE SCE", "GCLK"),
        input_driver=_cell("inv_2", "A", "Y"),
        physical=r"sky130_\w+?__(?:decap|fill|tap)",
    ),
    layers=(
        Layer("li1", "mcon", 67),
        Layer("met1", "via", 68),
        Layer("met2", "via2", 69),
        Layer("met3", "via3", 70),
        Layer("met4", "via4", 71),
        Layer("met5", None, 72),
    ),
    supplies=Supplies("VPWR", "VGND", ("VPWR", "VGND", "VPB", "VNB", "vccd1", "vssd1")),
    # Slow wires go with slow transistors and fast with fast, so that three analyses span the range.
    corners=Corners("nom_tt_025C_1v80", "max_ss_100C_1v60", "min_ff_100C_1v95"),
)
