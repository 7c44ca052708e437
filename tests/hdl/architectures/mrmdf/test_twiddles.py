import numpy as np
import pytest
from myhdl import StopSimulation, block, delay, instance

from fftforge.hdl.architectures.mrmdf.early_twiddles import early_twiddles
from fftforge.hdl.architectures.mrmdf.plan import ROM_TURNS, Kind
from fftforge.hdl.architectures.mrmdf.twiddles import (
    TwiddleDemand,
    prefetched_twiddles,
    rom_ports,
    shared_rom,
)
from fftforge.hdl.arithmetic.constant import signed_digits
from fftforge.hdl.arithmetic.twiddle import twiddles
from fftforge.hdl.myhdl_internals import elaborate
from fftforge.hdl.pipeline.link import Pipeline
from fftforge.hdl.signals import Context, bit, unsigned, words
from fftforge.sim.models.mrmdf import module_twiddles


def readers(plan):
    return [step for step in plan.steps if step.kind is Kind.SHARED_MULTIPLIERS]


def test_the_rotator_of_m2_is_three_shifts_and_within_1_2_lsb(build_core):
    plan = build_core("wimax2048").plan
    cosine, minus_sine = (int(part[1]) for part in twiddles(2048, 16))
    assert cosine == 1 << 14
    assert [(sign, power - 14) for sign, power in signed_digits(-minus_sine)] == [
        (1, -13),
        (-1, -10),
        (1, -8),
    ]
    re, im = module_twiddles(plan.steps[0], plan)
    error = re + 1j * im - 2**14 * np.exp(-2j * np.pi * np.arange(1024) / 2048)
    assert 0.5 < max(abs(error.real).max(), abs(error.imag).max()) < 1.2


@pytest.mark.parametrize("log2_size", range(7, 15))
def test_no_two_modules_share_a_turn_at_the_rom(build_core, log2_size):
    ports = rom_ports(readers(build_core(architecture="mrmdf", size=1 << log2_size).plan), 16)
    turns = [turn for port in ports.values() for turn in port.turns]
    assert len(set(turns)) == len(turns)
    for step, port in ports.items():
        waits = np.diff([*port.turns, port.turns[0] + ROM_TURNS])
        assert waits.max() <= (8 if step.rotates_twiddles else 4)


@pytest.mark.parametrize("deep", [False, True])
def test_one_rom_keeps_five_modules_supplied_whatever_their_gaps(build_core, deep):
    plan, rng = build_core("wimax2048").plan, np.random.default_rng(0)
    steps, pipe = readers(plan), Pipeline.inside(Context(bit(), bit()), 2048, varies=False)
    ports = rom_ports(steps, 16)
    demands = {step: TwiddleDemand(unsigned(11), bit(), bit(), *words(2, 16)) for step in steps}
    taken = {step: [] for step in steps}

    @block
    def bench():
        @instance
        def drive():
            beats = dict.fromkeys(steps, 0)
            for cycle in range(2400):
                filling, advance = cycle < 16, cycle < 16 or rng.random() > 0.03
                pipe.rst.next, pipe.advance.next, pipe.clk.next = cycle == 0, advance, 0
                moving = {step: advance and not filling and rng.random() > 0.05 for step in steps}
                for step, demand in demands.items():
                    demand.position.next, demand.waiting.next = beats[step] % 2048, filling
                    demand.take.next = moving[step] and beats[step] % 4 == 0
                yield delay(1)
                for step, demand in demands.items():
                    if demand.take:
                        pair = [complex(int(word.re), int(word.im)) for word in (demand.even, demand.odd)]
                        taken[step].append(pair)
                    beats[step] += moving[step]
                pipe.clk.next = 1
                yield delay(1)
            raise StopSimulation

        supply = early_twiddles if deep else prefetched_twiddles
        users = [supply(pipe, demands[s], ports[s], s, plan.twiddle_product) for s in steps]
        return drive, shared_rom(pipe, tuple(ports.values()), deep), users

    simulation = elaborate(bench)
    simulation.run_sim(quiet=1)
    simulation.quit_sim()
    for step in steps:
        re, im = module_twiddles(step, plan)
        # Lanes 0 and 1 of every group while pairing, then lanes 2 and 3 while draining.
        block_order = (re + 1j * im).reshape(-1, 2, 2).transpose(1, 0, 2).reshape(-1, 2)
        assert len(taken[step]) > 512
        assert np.array_equal(taken[step], np.resize(block_order, (len(taken[step]), 2)))
