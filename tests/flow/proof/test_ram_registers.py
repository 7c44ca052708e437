"""Yosys takes the registers around a RAM into its ports, and makes them anew."""

import fftforge


def test_a_core_with_such_rams_is_proved(tmp_path):
    record = fftforge.synth(fftforge.load_config("fewbins_small"), tmp_path)
    assert record.checks["rtl_equivalence"] == "passed"
    assert "made_register" in record.file("synth_netlist").read_text()
