"""What the names in a header say about its columns."""

import re
from dataclasses import dataclass

__all__ = ["EXPONENT_NAMES", "Header", "is_column_name", "understand"]

EXPONENT_NAMES = ("exponent", "exp")
_REMARKS = ("comment", "comments", "label", "note", "notes", "remark", "remarks")
_BESIDE_SAMPLES = {
    *_REMARKS,
    *EXPONENT_NAMES,
    "",
    "bin",
    "frame",
    "idx",
    "index",
    "k",
    "n",
    "t",
    "time",
    "unnamed",
}
# Tried in turn, so that the i of `i,re,im` is an index and that of `i,q` is a real part.
_PART_NAMES = (({"re", "real"}, {"im", "imag", "imaginary"}), ({"i", "inphase"}, {"q", "quadrature"}))
_REAL, _IMAGINARY = (set.union(*names) for names in zip(*_PART_NAMES, strict=True))
_OTHER_NAMES = re.compile(
    "abs|amp(litude)?|angle|arg|ch(annel)?|freq(uency)?|mag(nitude)?|phase|power|sample|sec(ond)?s?|timestamp|value"
)


@dataclass(frozen=True)
class Header:
    """`used` lists the sample columns as re, im of stream 0, then of stream 1, and so on."""

    used: list[int]
    real: bool


def understand(names: list[str]) -> Header | None:
    """The columns of `im,re`, `n,I0,Q0` or `time,CH1`; None unless the names leave no doubt."""
    for real_names, imaginary_names in _PART_NAMES:
        reals, imaginaries = _streams(real_names, names), _streams(imaginary_names, names)
        paired = [stream for stream, _ in reals] == [stream for stream, _ in imaginaries]
        used = [column for pair in zip(reals, imaginaries, strict=False) for _, column in pair]
        if used and (paired or len(reals) == len(imaginaries) == 1) and len({*used}) == len(used):
            return Header(used, False)
    rest = [column for column, name in enumerate(names) if _bare(name) not in _BESIDE_SAMPLES]
    # A name with no letters may be a channel's number, or the value in a line such as `Time,12:00`.
    if any(name and not _words(name) for name in names) or any(
        _IMAGINARY & {*_words(names[c])} for c in rest
    ):
        return None
    if len(rest) == 1:
        return Header(rest, True)
    if rest and all(_bare(names[column]) in ("re", "real") for column in rest):
        return Header([column for _, column in _streams({"re", "real"}, names) if column in rest], True)
    return None


def is_column_name(name: str) -> bool:
    """Whether `name` is one that columns often have, which tells a header from a title or comment."""
    bare = _bare(name) if name[:1].isalpha() else ""
    return bool(bare) and (bare in _BESIDE_SAMPLES | _REAL | _IMAGINARY or bool(_OTHER_NAMES.fullmatch(bare)))


def _words(name: str) -> list[str]:
    """The words of `dataQ`, `IData`, `out_re0` or `In-phase`."""
    name = re.sub(r"(?i)in[-_ ]?phase", "Inphase", name)
    return re.findall(
        r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", name).lower()
    )


def _bare(name: str) -> str:
    """A name without its number or unit, as in `CH1 (V)` or `time_us`."""
    return " ".join(_words(re.sub(r"[(\[][^,;|\t]*$|[_ ][munµ]?s$", "", name)))


def _streams(wanted: set[str], names: list[str]) -> list[tuple[tuple[list[int], int], int]]:
    """The stream and column of each short name with one of these words, in the order of the streams."""
    words = [_words(name) for name in names]
    others = [[word for word in found if word not in _REAL | _IMAGINARY] for found in words]
    return sorted(
        (([int(n) for n in re.findall(r"[0-9]{1,9}", name)], others.index(others[column])), column)
        for column, name in enumerate(names)
        if len(words[column]) <= 3 and wanted & {*words[column]}
    )
