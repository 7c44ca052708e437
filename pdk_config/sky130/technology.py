"""Which cell, layer and corner of sky130 plays each role."""

from pathlib import Path

from fftforge.pdk_config.technology import (
    Cell,
    Cells,
    Corners,
    Gds,
    Grid,
    Layer,
    Loads,
    Rules,
    Settings,
    Supplies,
    Technology,
)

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
        strong_and_gate=_cell("and2_2", "A B", "X"),
        or_gate=_cell("or2_1", "A B", "X"),
        xor_gate=_cell("xor2_1", "A B", "X"),
        multiplexer=_cell("mux2_1", "A0 A1 S", "X"),
        full_adder=_cell("fa_1", "A B CIN", "SUM COUT"),
        tie=_cell("conb_1", "", "LO HI"),
        flip_flop=_cell("dfxtp_1", "CLK D", "Q"),
        scan_flip_flop=_cell("sdfxtp_1", "CLK D SCD SCE", "Q"),
        latch=_cell("dlxtp_1", "GATE D", "Q"),
        delay=_cell("dlygate4sd3_1", "A", "X"),
        buffers=_family("buf", (1, 2, 4, 6, 8, 12), "A", "X"),
        clock_buffers=_family("clkbuf", (1, 2, 4, 8, 16), "A", "X"),
        clock_gates=_family("dlclkp", (1, 4), "CLK GATE", "GCLK"),
        scan_clock_gates=_family("sdlclkp", (1, 4), "CLK GATE SCE", "GCLK"),
        input_driver=_cell("inv_2", "A", "Y"),
        physical=r"sky130_\w+?__(?:decap|fill|tap)",
        strength=r"\d+$",
    ),
    layers=(
        Layer("li1", "mcon", 67, router_via="L1M1_PR_MR"),
        Layer("met1", "via", 68, 0.893, "M1M2_PR", (150, 85)),
        Layer("met2", "via2", 69, 0.893, "M2M3_PR", (200, 85)),
        Layer("met3", "via3", 70, 0.157, "M3M4_PR", (200, 90)),
        Layer("met4", "via4", 71, 0.157, via_cut=(800, 310)),
        Layer("met5", None, 72, 0.018),
    ),
    supplies=Supplies("VPWR", "VGND", ("VPWR", "VGND", "VPB", "VNB", "vccd1", "vssd1"), 1.8),
    corners=Corners(
        typical="nom_tt_025C_1v80",
        slow=("max_ss_100C_1v60", "max_ss_n40C_1v60"),
        # Hold is worst with quick gates in a clock tree of slow wires, so one fast corner has those.
        fast=("min_ff_100C_1v95", "max_ff_n40C_1v95"),
        for_repair=("max_ss_n40C_1v60", "max_ff_n40C_1v95"),
        any_slow="*_ss_*",
        any_fast="*_ff_*",
        # As if the neighbours that hold half of a net's coupling switched with it, or against it.
        miller_factors=(0.5, 1.5),
    ),
    gds=Gds(drawing=20, via=44, pin=16, label=5, outline=(235, 4)),
    # It matches grid_tracks.txt.
    grid=Grid(
        origin=(230, 170),
        pitch=(460, 340),
        finest=5,
        tracks=((1, 1, 0, 0), (1, 1, 0, 0), (1, 2, 0, 1), (2, 2, 0, 1)),
        capacity=((3.4, 1.0, 3.1), (3.0, 0.0, 2.0)),
    ),
    rules=Rules(
        site_um=(0.46, 2.72),
        end_cap_sites=3,
        wide_metal=3000,
        least_hole_area=140_000,
        longest_small_hole=1200,
        least_diode_area=23,
        antenna_ratio=400,
        tap_reach_um=20,
        spacing_reach_um=10,
        block_reach_um=2,
        well="nwell",
    ),
    loads=Loads(
        usual_wire=1.6e-4,
        slow_wire=2.4e-4,
        crowded_wire=2.7e-4,
        array_wire=3e-4,
        pin=0.002,
        output=0.0334,
        most_slew_ns=1.5,
        delay_ns={"fast": 0.33, "least": 0.9, "most": 1.8},
        drivers={
            f"{LIBRARY}__clkbuf_8": (0.004, 0.16, 0.18, 4.3),
            f"{LIBRARY}__clkbuf_16": (0.008, 0.3, 0.19, 2.3),
            f"{LIBRARY}__buf_4": (0.0025, 0.14, 0.25, 4.9),
            f"{LIBRARY}__buf_8": (0.008, 0.34, 0.25, 2.6),
            f"{LIBRARY}__dlclkp_4": (0.005, 0.15, 0.42, 4.6),
            f"{LIBRARY}__dlclkp_1": (0.004, 0.03, 0.35, 14.0),
        },
    ),
    settings=Settings(
        always={
            # and2_0 beside a decap breaks rule npc.2, and the repair steps take the delay cells for buffers.
            "EXTRA_EXCLUDED_CELLS": [f"{LIBRARY}__{name}" for name in ("and2_0", "clkdlybuf*", "dlymetal*")],
            # OpenROAD's router searches a grid of every layer's tracks. Here all lie on those of met1 and
            # met2, which leaves a fraction of the usual points.
            "FP_TRACKS_INFO": str(Path(__file__).with_name("grid_tracks.txt")),
            # The share of li1 and of each metal to hold back. Flip-flops, adders and pins take up much of the
            # lowest metals, and wires planned there leave the detailed router many violations to work off.
            "GRT_LAYER_ADJUSTMENTS": [0.99, 0.6, 0.3, 0.1, 0.1, 0.1],
            # Wide gaps get plain fill. Decaps there would make li1 too dense, and take far longer to check.
            "DECAP_CELLS": [f"{LIBRARY}__decap_3", f"{LIBRARY}__decap_6"],
        },
        for_openroad_router={"GRT_LAYER_ADJUSTMENTS": [0.99, 0.8, 0.6, 0.1, 0.1, 0.1]},
        # One via joins two straps, and carries all the current of the cells around it.
        for_fast_clocks={"PDN_HPITCH": 51},
        # The straps on met5 must cross the smallest macro's supply pins, and those on met4 the shortest rows.
        # The first pair feeds the rows below the macros.
        with_macros={"PDN_HPITCH": 40, "PDN_VPITCH": 50, "PDN_HOFFSET": 4},
        in_latch_array={
            # met5 is left to the top, whose straps feed the macro's own on met4.
            "PDN_MULTILAYER": False,
            "RT_MAX_LAYER": "met4",
            "PDN_VPITCH": 100,
            "FP_TAPCELL_DIST": 10,  # They move a little, and no transistor may be over 15 um from one.
            # Straight wires pack more closely than the global router expects.
            "GRT_LAYER_ADJUSTMENTS": [0.99, 0.6, 0.1, 0.01, 0.01, 0.01],
            "GRT_ADJUSTMENT": 0.01,
        },
    ),
)
