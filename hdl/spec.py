"""What a core must compute: the validated hardware keys of a config, and a run-time mode."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Literal

from fftforge.hdl import keys
from fftforge.hdl.keys import Key, Kind
from fftforge.hdl.pace import Pace

__all__ = [
    "ARCHITECTURES",
    "CLOCK_MHZ",
    "CYCLIC_PREFIX",
    "KEYS",
    "MAX_SIZE",
    "MOST_PARALLEL",
    "SCALING_SCHEDULE",
    "SIZE",
    "Mode",
    "Rounding",
    "Spec",
]

# Each name is a package in hdl/architectures/ with a `core.CORE`, and has a `transform` in sim/models/.
ARCHITECTURES = ("sdf", "mdc", "mrmdf", "banked", "multistream", "inplace", "fewbins")

MAX_SIZE = 65536
MOST_PARALLEL = 16
_FPGA_SLOWNESS = 1.25  # Of an ECP5's logic and routing, against the cells that `Pace` describes.
_LATCH_MACRO_BITS = 4096  # Below this, a macro's margin costs more than its tighter packing saves.
Rounding = Literal["convergent", "half_up", "truncate", "half_odd"]

# Verilog-2005 and SystemVerilog keywords, since lint and simulation tools read the core as either.
_RESERVED = frozenset(
    """accept_on alias always always_comb always_ff always_latch and assert assign assume automatic before
    begin bind bins binsof bit break buf bufif0 bufif1 byte case casex casez cell chandle checker class
    clocking cmos config const constraint context continue cover covergroup coverpoint cross deassign default
    defparam design disable dist do edge else end endcase endchecker endclass endclocking endconfig
    endfunction endgenerate endgroup endinterface endmodule endpackage endprimitive endprogram endproperty
    endsequence endspecify endtable endtask enum event eventually expect export extends extern final
    first_match for force foreach forever fork forkjoin function generate genvar global highz0 highz1 if iff
    ifnone ignore_bins illegal_bins implements implies import incdir include initial inout input inside
    instance int integer interconnect interface intersect join join_any join_none large let liblist library
    local localparam logic longint macromodule matches medium modport module nand negedge nettype new
    nexttime nmos nor noshowcancelled not notif0 notif1 null or output package packed parameter pmos posedge
    primitive priority program property protected pull0 pull1 pulldown pullup pulsestyle_ondetect
    pulsestyle_onevent pure rand randc randcase randsequence rcmos real realtime ref reg reject_on release
    repeat restrict return rnmos rpmos rtran rtranif0 rtranif1 s_always s_eventually s_nexttime s_until
    s_until_with scalared sequence shortint shortreal showcancelled signed small soft solve specify specparam
    static string strong strong0 strong1 struct super supply0 supply1 sync_accept_on sync_reject_on table
    tagged task this throughout time timeprecision timeunit tran tranif0 tranif1 tri tri0 tri1 triand trior
    trireg type typedef union unique unique0 unsigned until until_with untyped use uwire var vectored virtual
    void wait wait_order wand weak weak0 weak1 while wildcard wire with within wor xnor xor
    bool wone wreal""".split()  # noqa: SIM905
)


def _identifier(value: object) -> str:
    if (
        not isinstance(value, str)
        or value in _RESERVED
        or not re.fullmatch(r"[A-Za-z_]\w{0,63}", value, re.A)
    ):
        raise ValueError(value)
    return value


IDENTIFIER = Kind(
    "a Verilog identifier (up to 64 letters, digits and _, no leading digit, no keyword)", _identifier
)

SIZE = Kind(
    f"a power of two from 8 to {MAX_SIZE}, or for `sdf` three times one", keys.integer(8, MAX_SIZE).parse
)

CLOCK_MHZ = Key(
    "clock_mhz",
    keys.number(0.01, 10_000, {"hz": 1e-6, "khz": 1e-3, "mhz": 1, "ghz": 1e3}),
    20.0,
    "The clock that the core is built for, and that the layout must meet; a unit may follow, as in `40 MHz`",
)

KEYS = (
    Key("name", IDENTIFIER, "fft", "The top module's name; by default the config file's"),
    Key("architecture", keys.choice(*ARCHITECTURES), None, "The processor; required"),
    Key("size", SIZE, None, "Points of the largest transform; required"),
    Key("min_size", SIZE, None, "Below `size`, makes the size a run-time choice"),
    Key("streams", keys.integer(1, 16), None, "The most streams the core takes"),
    Key("data_width", keys.integer(4, 32), 16, "Bits per input component"),
    Key("twiddle_width", keys.integer(4, 32), 16, "Bits per twiddle component"),
    Key(
        "scaling",
        keys.either(keys.choice("full", "sqrt", "none", "block"), keys.list_of(keys.integer(0, 3), 16)),
        "full",
        "Gain 1/N, about 1/sqrt N, 1 (words grow), block floating point, or right shifts per stage",
    ),
    Key(
        "rounding",
        keys.choice("convergent", "half_up", "truncate", "half_odd"),
        "convergent",
        "How low bits are dropped; `half_odd` is as accurate as `convergent`, and smaller",
    ),
    Key("inverse", keys.boolean(), True, "Whether the core can also run the IFFT"),
    Key(
        "output_order", keys.choice("native", "natural"), "native", "The architecture's own order, or by bin"
    ),
    Key("bin_index", keys.boolean(), False, "Adds the output `bin_index`"),
    Key(
        "input_tlast",
        keys.boolean(),
        False,
        "Adds `s_axis_tlast` and `short_frame`: a frame that ends early is filled with zeros, and flagged",
    ),
    CLOCK_MHZ,
    Key("memory", keys.choice("auto", "flops", "latches", "openram"), "auto", "What storage is built from"),
    Key(
        "optimize",
        keys.choice("speed", "area", "energy"),
        None,
        "In pipelines: `area`, the default, has the registers that the clock needs; `speed` has one after "
        "each stage; `energy` adds cells that keep idle logic still",
    ),
    Key(
        "interface",
        keys.choice("plain", "axis", "wishbone", "axi_lite", "bytes"),
        None,
        "How the core is attached; by default `plain`, or what the `target` needs",
    ),
    Key(
        "target",
        keys.choice("block", "fpga", "tinytapeout", "caravel", "chip"),
        "block",
        "Where the core goes",
    ),
    Key("bist", keys.boolean(), False, "Adds a self-test to every memory"),
    Key("narrow_bist", keys.boolean(), False, "The self-test treats wide words as slices of 32 bits"),
    Key(
        "latch_macro_bits",
        keys.integer(256, 1 << 30),
        _LATCH_MACRO_BITS,
        "Up to 50 MHz, a latch memory of at least this many bits is laid out as a regular array, and cached; "
        "beside one, so is any of an eighth as many",
    ),
)

# For an architecture to list among its own keys.
CYCLIC_PREFIX = Key(
    "cyclic_prefix",
    keys.boolean(),
    False,
    "Adds the input `cyclic_prefix`: samples to insert after the IFFT, or to remove before the FFT",
)
SCALING_SCHEDULE = Key(
    "scaling_schedule", keys.boolean(), False, "Adds the input `scaling_schedule`: which stages halve"
)


@dataclass(frozen=True)
class Spec:
    """The hardware keys, all resolved. Build one with `registry.make_spec`.

    `options` holds the keys that only some architectures have, such as `radix` and `bins`.
    """

    name: str
    architecture: str
    size: int
    min_size: int
    streams: int
    data_width: int
    twiddle_width: int
    scaling: str | tuple[int, ...]
    rounding: Rounding
    inverse: bool
    output_order: str
    bin_index: bool
    input_tlast: bool
    memory: str
    optimize: str
    bist: bool
    options: Mapping[str, Any] = field(hash=False)
    narrow_bist: bool = False
    latch_macro_bits: int = _LATCH_MACRO_BITS
    clock_mhz: float = CLOCK_MHZ.default
    interface: str = "plain"
    target: str = "block"

    @property
    def has_bus(self) -> bool:
        return self.interface in ("wishbone", "axi_lite")

    @property
    def has_streams(self) -> bool:
        """Whether a whole beat moves through the ports in one cycle."""
        return self.interface in ("plain", "axis")

    @property
    def log2_size(self) -> int:
        """Rounded up."""
        return (self.size - 1).bit_length()

    @property
    def sizes(self) -> list[int]:
        """Every size that can be chosen at run time, largest first."""
        halved = (
            self.size >> step for step in range(self.size.bit_length() - self.min_size.bit_length() + 1)
        )
        return sorted({*halved, self.thirds_size or self.size}, reverse=True)

    @property
    def stages(self) -> int:
        """A factor of three takes one."""
        return self.size.bit_length() - 1

    @property
    def thirds_size(self) -> int | None:
        """The one size, if any, that is three times a power of two."""
        if self.options.get("three_quarters"):
            return 3 * self.size // 4
        return None if self.size % 3 else self.size

    @property
    def parallel(self) -> int:
        """Samples of one stream in each beat."""
        return int(self.options.get("parallel", 1))

    @property
    def pace(self) -> Pace:
        if self.target == "fpga":
            return Pace.of(_FPGA_SLOWNESS * self.clock_mhz, 0)
        frames = 1 + (self.output_order == "natural")
        streams = 1 if self.architecture == "multistream" else self.streams
        stored_bits = 2 * self.data_width * self.size * streams * frames
        return Pace.of(self.clock_mhz, stored_bits, has_pads=self.target == "chip")

    @property
    def cyclic_prefix(self) -> bool:
        return bool(self.options.get("cyclic_prefix"))

    @property
    def scaling_schedule(self) -> bool:
        return bool(self.options.get("scaling_schedule"))

    def resolved(self) -> dict[str, Any]:
        """Every key with its value, as plain YAML or JSON data that `make_spec` reads back."""
        values = {item.name: getattr(self, item.name) for item in fields(self) if item.name != "options"}
        values |= self.options
        return {key: list(value) if isinstance(value, tuple) else value for key, value in values.items()}


@dataclass(frozen=True)
class Mode:
    """What one frame asks of a core. `bins` is None when the whole spectrum is wanted.

    `cyclic_prefix` counts the extra samples on the time side. `scaling_schedule` has the shift of each stage,
    or is None for those of the config's `scaling`.
    """

    size: int
    inverse: bool = False
    streams: int = 1
    real: bool = False
    first_bin: int = 0
    bins: int | None = None
    cyclic_prefix: int = 0
    scaling_schedule: tuple[int, ...] | None = None

    @property
    def log2_size(self) -> int:
        """Rounded up."""
        return (self.size - 1).bit_length()

    @property
    def three_quarters(self) -> bool:
        """Of 2**log2_size."""
        return self.size % 3 == 0

    @property
    def spectrum_points(self) -> int:
        if self.bins is not None:
            return self.bins
        return self.size // 2 + 1 if self.real else self.size

    @property
    def input_points(self) -> int:
        """Samples or bins that go in, per frame and stream."""
        return self.spectrum_points if self.inverse else self.size + self.cyclic_prefix

    @property
    def output_points(self) -> int:
        return self.size + self.cyclic_prefix if self.inverse else self.spectrum_points

    def __str__(self) -> str:
        words = [f"{self.size}-point", *["real"] * self.real, "IFFT" if self.inverse else "FFT"]
        if self.streams > 1:
            words.append(f"x{self.streams}")
        if self.bins is not None:
            words.append(f"bins {self.first_bin}+{self.bins}")
        if self.cyclic_prefix:
            words.append(f"prefix {self.cyclic_prefix}")
        if self.scaling_schedule is not None:
            words.append("schedule " + "".join(map(str, self.scaling_schedule)))
        return " ".join(words)
