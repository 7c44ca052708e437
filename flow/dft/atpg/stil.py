"""Test patterns as STIL (IEEE 1450)."""

from collections.abc import Iterable, Iterator

from fftforge.flow.dft.atpg.patterns import Program
from fftforge.flow.dft.chains import ENABLE

__all__ = ["stil_lines"]


def _quoted(name: str) -> str:
    return '"' + name.replace('"', "_") + '"'  # STIL has no way to escape a quote.


def _group(name: str, members: Iterable[str], kind: str = "") -> str:
    expression = " + ".join(map(_quoted, members))
    return f"""  "{name}" = '{expression}'{f" {{ {kind}; }}" if kind else ";"}"""


def _expected(bits: str) -> str:
    return bits.translate(str.maketrans("01", "LH"))


def stil_lines(program: Program) -> Iterator[str]:
    clock, chains, period = _quoted(program.clock), program.chains, program.period_ns
    starts, ends = [chain.start for chain in chains], [chain.end for chain in chains]
    strobe, rise, fall = (f"'{period * percent // 100}ns'" for percent in (45, 50, 95))
    yield "STIL 1.0;\n"
    yield f"Header {{\n  Title {_quoted(f'Stuck-at patterns for {program.netlist.top}')};"
    yield '  Source "fftforge";\n}\n'
    yield f"Signals {{\n  {clock} In;"
    for name in program.inputs:
        yield f"  {_quoted(name)} In{' { ScanIn; }' if name in starts else ';'}"
    for name in program.outputs:
        yield f"  {_quoted(name)} Out{' { ScanOut; }' if name in ends else ';'}"
    yield "}\n\nSignalGroups {"
    yield _group("_pi", program.inputs)
    held = [name for name in program.inputs if name not in starts]
    yield _group("_held", held)
    yield _group("_po", program.outputs)
    yield _group("_si", starts, "ScanIn")
    yield _group("_so", ends, "ScanOut")
    yield f"""}}

Timing {{
  WaveformTable "cycle" {{
    Period '{period}ns';
    Waveforms {{
      {clock} {{ 0 {{ '0ns' D; }} }}
      {clock} {{ P {{ '0ns' D; {rise} U; {fall} D; }} }}
      "_pi" {{ 01 {{ '0ns' D/U; }} }}
      "_po" {{ LHX {{ '0ns' X; {strobe} L/H/X; }} }}
    }}
  }}
}}

ScanStructures {{"""
    for number, chain in enumerate(chains):
        cells = [_quoted(f"{program.netlist.top}.{flop.name}") for flop in chain.flops]
        flips = [before != after for before, after in zip([0, *chain.inverted], chain.inverted, strict=False)]
        listed = " ".join("! " * flip + cell for flip, cell in zip(flips, [*cells, ""], strict=True))
        yield f'  ScanChain "{number}" {{\n    ScanLength {len(cells)};'
        yield f"    ScanIn {_quoted(chain.start)};\n    ScanOut {_quoted(chain.end)};"
        yield f"    ScanInversion {chain.inverted[-1]};\n    ScanCells {listed.rstrip()};"
        yield f"    ScanMasterClock {clock};\n  }}"
    inputs, outputs = f'"_pi" = \\r{len(program.inputs)} #;', f'"_po" = \\r{len(program.outputs)} '
    ports = " ".join(f"{_quoted(name)} = #;" for name in (*starts, *ends))
    yield f"""}}

PatternBurst "burst" {{ PatList {{ "stuck_at"; }} }}
PatternExec {{ PatternBurst "burst"; }}

Procedures {{
  // The inputs raise {ENABLE}, and must stay while the chains shift: latches may take them.
  "load_unload" {{
    W "cycle";
    V {{ {clock} = 0; "_held" = \\r{len(held)} #; "_si" = \\r{len(starts)} 0; {outputs}X; }}
    Shift {{ V {{ {clock} = P; {ports} }} }}
  }}
  "capture" {{
    W "cycle";
    V {{ {clock} = P; {inputs} {outputs}#; }}
  }}
  "reset" {{
    W "cycle";
    V {{ {clock} = 0; {inputs} {outputs}#; }}
  }}
}}

Pattern "stuck_at" {{
  W "cycle";"""
    for step in program.steps():
        if step.kind != "shift":
            yield f'  Call "{step.kind}" {{ "_pi" = {step.inputs}; "_po" = {_expected(step.outputs)}; }}'
            continue
        label = f"pattern {step.pattern}" if step.pattern <= len(program.patterns) else "last unload"
        levels = "".join(bit for name, bit in zip(program.inputs, step.inputs, strict=True) if name in held)
        yield f'  "{label}": Call "load_unload" {{\n    "_held" = {levels};'
        for name, bits in zip([*starts, *ends], [*step.sent, *map(_expected, step.received)], strict=True):
            yield f"    {_quoted(name)} = {bits};"
        yield "  }"
    yield "}"
