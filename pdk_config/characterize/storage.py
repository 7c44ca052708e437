"""What each kind of cell with a state is meant to do. A gate's function is measured instead."""

from dataclasses import dataclass

__all__ = ["Levels", "Storage", "evaluate", "storage_of"]

Levels = dict[str, bool]


@dataclass(frozen=True)
class Storage:
    """`kind` is `ff`, `latch` or `clock_gate`.

    `active` is the clock level that makes the output follow `next_state`, a sum of products in which
    IQ is the present state. `force` names an active-low pin and the output that it forces.
    """

    kind: str
    clock: str
    next_state: str
    active: bool = True
    force: tuple[str, bool] | None = None

    @property
    def data(self) -> str:
        """The input that `next_state` follows when the others are at `resting` levels."""
        return "GATE" if self.kind == "clock_gate" else "D"

    def resting(self, inputs: tuple[str, ...]) -> Levels:
        high = {"DE", *(self.force[:1] if self.force else ())}
        return {pin: pin in high for pin in inputs} | {self.clock: not self.active}

    def outcome(self, levels: Levels, state: bool) -> bool:
        """The output once the clock has become active."""
        if self.force and not levels[self.force[0]]:
            return self.force[1]
        return evaluate(self.next_state, levels | {"IQ": state})


_STORAGE = {
    "dfxtp": Storage("ff", "CLK", "D"),
    "openram": Storage("ff", "CLK", "D"),
    "dfrtp": Storage("ff", "CLK", "D", force=("RESET_B", False)),
    "dfstp": Storage("ff", "CLK", "D", force=("SET_B", True)),
    "edfxtp": Storage("ff", "CLK", "(D&DE)|(IQ&!DE)"),
    "sdfxtp": Storage("ff", "CLK", "(D&!SCE)|(SCD&SCE)"),
    "dlxtp": Storage("latch", "GATE", "D"),
    "dlxtn": Storage("latch", "GATE_N", "D", active=False),
    "dlclkp": Storage("clock_gate", "CLK", "GATE"),
    "sdlclkp": Storage("clock_gate", "CLK", "GATE|SCE"),
}


def storage_of(cell: str) -> Storage | None:
    return _STORAGE.get(cell.rpartition("_")[0])


def evaluate(sum_of_products: str, levels: Levels) -> bool:
    products = (product.strip("()").split("&") for product in sum_of_products.split("|"))
    return any(
        all(levels[each.lstrip("!")] != each.startswith("!") for each in product) for product in products
    )
