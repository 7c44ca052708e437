import pytest

from fftforge.errors import ToolError
from fftforge.flow.memories.liberty import timing_library

LIBERTY = """\
cell (ram){
    leakage_power () {
      value : 0.5;
    }
    cell_leakage_power : 0.5;
    pin(addr0){
        max_transition       : 0.04;
        timing(){
            timing_type : setup_rising;
            related_pin  : "clk0";
            rise_constraint(TABLE) { values("0.1, 0.2",\\
                   "0.3, 0.4"); }
        }
        timing(){
            timing_type : hold_rising;
            related_pin  : "clk0";
            fall_constraint(TABLE) { values("-0.056, 0.2"); }
        }
    }
    pin(dout1){
        timing(){
            related_pin : "clk1";
            timing_type : falling_edge;
            cell_rise(TABLE) { values("0.25"); }
            rise_transition(TABLE) { values("0.002"); }
        }
    }
    pin(clk0){
        internal_power(){
            when : "!csb0";
            rise_power(scalar){ values("6.9e+09"); }
        }
        timing(){
            timing_type :"minimum_period";
            related_pin  : clk0;
            rise_constraint(scalar) { values("1.5"); }
        }
    }
}
"""


def test_no_power_figure_and_no_impossible_slew_limit_remain():
    library = timing_library(LIBERTY)
    assert "power" not in library and "max_transition" not in library
    assert library.count("{") == library.count("}")


@pytest.mark.parametrize(
    "table",
    [
        '"0.4000, 0.8000",\\',
        '"1.2000, 1.6000"',
        'values("0.1500, 0.2000")',
        'cell_rise(TABLE) { values("1.0000")',
        'rise_transition(TABLE) { values("0.3000")',
        'values("6.0000")',
    ],
)
def test_every_figure_gets_its_margin(table):
    assert table in timing_library(LIBERTY)


def test_an_output_also_changes_at_the_rising_edge():
    output = timing_library(LIBERTY).split("pin(dout1)")[1].split("pin(clk0)")[0]
    assert output.count('"clk1"') == 2 and "rising_edge" in output and "falling_edge" in output


def test_an_unknown_arc_is_not_passed_on_without_a_margin():
    with pytest.raises(ToolError, match="setup_falling"):
        timing_library(LIBERTY.replace("setup_rising", "setup_falling"))
