import pytest

from fftforge.flow.dft.scan import insert_scan

# One of everything that scan must take care of.
AWKWARD = r"""
module awkward(clk, rst_n, en, d, y);
  input clk, rst_n, en; input [2:0] d; output [7:0] y;
  wire [1:0] word;
  @dlclkp_2 gate (.CLK(clk), .GATE(en), .GCLK(gated));
  @dfxtp_4 plain (.CLK(gated), .D(d[0]), .Q(\a.b[0] ));
  @dfrtp_1 outer_reset (.CLK(clk), .D(d[1]), .RESET_B(rst_n), .Q(b));
  @dfstp_2 inner_set (.CLK(clk), .D(\a.b[0] ), .SET_B(b), .Q(y[0]));
  @dfrtn_1 falling (.CLK_N(clk), .D(sum), .RESET_B(rst_n), .Q(y[1]));
  @dfxbp_1 divider (.CLK(clk), .D(other_half), .Q(half), .Q_N(other_half));
  @edfxtp_1 slow (.CLK(half), .D(carry), .DE(d[2]), .Q(y[2]));
  @fa_1 adder (.A(\a.b[0] ), .B(b), .CIN(word[0]), .SUM(sum), .COUT(carry));
  @nand2b_1 decode0 (.A_N(d[2]), .B(en), .Y(write0));
  @dlclkp_1 gate0 (.CLK(clk), .GATE(write0), .GCLK(open0));
  @dlclkp_1 gate1 (.CLK(clk), .GATE(d[2]), .GCLK(open1));
  @dlxtp_1 latch0 (.GATE(open0), .D(b), .Q(held0));
  @dlxtp_1 latch1 (.GATE(open1), .D(b), .Q(held1));
  @mux2_1 read (.A0(held0), .A1(held1), .S(half), .X(y[3]));
  @and2_1 twice (.A(d[0]), .B(d[1]), .X(both));
  @or2_1 absorbed (.A(d[0]), .B(both), .X(y[4]));
  @conb_1 tie (.HI(y[5]));
  @inv_1 nowhere (.A(d[0]), .Y(unread));
  ram memory (.clk0(clk), .csb0(b), .web0(en), .din0({d[1], carry}), .dout0(word));
  @buf_1 show (.A(word[1]), .X(y[6]));
  assign y[7] = y[6];
endmodule
"""


@pytest.fixture
def awkward(parse):
    return parse(AWKWARD)


@pytest.fixture
def awkward_scanned(parse):
    netlist = parse(AWKWARD)
    insert_scan(netlist, chains=2)
    return netlist
