"""Which standard cells the kit offers to synthesis and repair. These are the ones characterised."""

__all__ = ["CELLS", "NOT_FOR_SYNTHESIS", "PHYSICAL", "WITHOUT_TRANSISTORS"]


def _names(strengths: dict[tuple[int, ...], str]) -> tuple[str, ...]:
    return tuple(
        sorted(
            f"{kind}_{size}" for sizes, kinds in strengths.items() for kind in kinds.split() for size in sizes
        )
    )


# No cell of strength 0: and2_0 beside a decap cell breaks the rule npc.2.
CELLS = _names(
    {
        (1,): """
            a211o a211oi a21bo a21boi a221o a221oi a222oi a2bb2oi a31o a31oi a32o a32oi
            o211a o211ai o21ba o21bai o221ai o22a o22ai o2bb2ai o31a o31ai o32ai
            and2b and3b and4 nand2b nand3b nand4 nor2b nor3b nor4 or3b or4 maj3 mux2i mux4 fa ha
            dlygate4sd3 conb dfrtp dfstp dlxtn dlxtp edfxtp
        """,
        (1, 2): "a21o a21oi a22o a22oi and3 nand3 nor3 o21a o21ai or3 xnor2 xor2 mux2 dfxtp sdfxtp",
        (1, 2, 4): "and2 nand2 nor2 or2",
        (1, 4): "dlclkp sdlclkp",
        (1, 2, 4, 8): "inv",
        (1, 2, 4, 6, 8, 12): "buf",
        (1, 2, 4, 8, 16): "clkbuf",
        (2,): "diode",
    }
)
PHYSICAL = _names({(1,): "tapvpwrvgnd", (1, 2, 4, 8): "fill", (3, 4, 6, 8, 12): "decap"})
WITHOUT_TRANSISTORS = ("conb_1", *PHYSICAL)
# Patterns of cells that only clock-tree building and hold repair should pick.
NOT_FOR_SYNTHESIS = ("clkbuf_*", "dlygate*")
