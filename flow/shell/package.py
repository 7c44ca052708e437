"""The smallest standard package for a die, its pin list and its bonding diagram."""

import csv
import io
from dataclasses import dataclass, replace

from klayout import db

from fftforge.flow.shell.ring import Ring, Seat
from fftforge.pdk_config import pads

__all__ = ["Bond", "Package", "bonds", "package_for", "pin_list"]


@dataclass(frozen=True)
class Package:
    """Square, with its body and the pitch of its pins in mm."""

    kind: str
    pins: int
    body: float
    pitch: float

    @property
    def name(self) -> str:
        return f"{self.kind}-{self.pins}, {self.body:g} x {self.body:g} mm"

    @property
    def largest_die(self) -> float:
        """It leaves a ring for the leads and the bond wires."""
        return self.body - (2.2 if self.kind == "QFN" else 4)


_PACKAGES = (
    *(Package("QFN", pins, pins / 8 + 1, 0.5) for pins in (24, 32, 40, 48, 56, 64, 72)),
    *(
        Package("QFP", pins, body, 0.5)
        for pins, body in ((80, 12), (100, 14), (144, 20), (176, 24), (208, 28), (240, 32))
    ),
)


@dataclass(frozen=True)
class Bond:
    """A pin's lead, and its pad if it has one; in mm from the middle of the package, seen from above."""

    pin: int
    lead: tuple[float, float]
    side: int
    net: str | None = None
    pad: tuple[float, float] | None = None


def _sides(ring: Ring) -> list[list[Seat]]:
    """From the top of the left side, anticlockwise, as pins are numbered."""
    return [[seat for seat in ring.pads if seat.side == side % 4] for side in range(1, 5)]


def package_for(ring: Ring) -> Package | None:
    pins, size = 4 * max(map(len, _sides(ring))), ring.size / 1e6
    return next((each for each in _PACKAGES if each.pins >= pins and each.largest_die >= size), None)


def bonds(ring: Ring, package: Package) -> list[Bond]:
    """Each side's pads take the middle leads in order, so that no two wires cross."""
    found: list[Bond] = []
    count = package.pins // 4
    for side, seats in enumerate(_sides(ring)):
        for at in range(count):
            lead = db.DTrans(side, False, 0, 0) * db.DPoint(
                0.3 - package.body / 2, ((count - 1) / 2 - at) * package.pitch
            )
            bond = Bond(len(found) + 1, (lead.x, lead.y), side)
            if 0 <= (index := at - (count - len(seats)) // 2) < len(seats):
                point = seats[index].place * db.Point(*pads.BOND_POINT)
                x, y = ((length - ring.size / 2) / 1e6 for length in (point.x, point.y))
                bond = replace(bond, net=seats[index].net, pad=(x, y))
            found.append(bond)
    return found


def pin_list(ring: Ring, package: Package, directions: dict[str, str]) -> str:
    """As CSV. A pad's place is in um from the die's lower left corner."""
    table = csv.writer(text := io.StringIO(), lineterminator="\n")
    table.writerow(["pin", "name", "direction", "pad_x_um", "pad_y_um"])
    for bond in bonds(ring, package):
        place = [f"{1000 * at + ring.size / 2000:.1f}" for at in bond.pad] if bond.pad else ["", ""]
        kind = directions.get(bond.net.partition("[")[0], "supply") if bond.net else ""
        table.writerow([bond.pin, bond.net or "not connected", kind, *place])
    return text.getvalue()
