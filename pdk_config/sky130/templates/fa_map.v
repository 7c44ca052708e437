// Maps Yosys's full adders to the library's. One with a constant input is left to logic synthesis.
module \$fa #(
    parameter WIDTH = 1,
    parameter [WIDTH-1:0] _TECHMAP_CONSTMSK_A_ = 0,
    parameter [WIDTH-1:0] _TECHMAP_CONSTMSK_B_ = 0,
    parameter [WIDTH-1:0] _TECHMAP_CONSTMSK_C_ = 0
) (
    input [WIDTH-1:0] A, B, C,
    output [WIDTH-1:0] X, Y
);
  genvar i;
  generate
    for (i = 0; i < WIDTH; i = i + 1) begin : column
      if (_TECHMAP_CONSTMSK_A_[i] | _TECHMAP_CONSTMSK_B_[i] | _TECHMAP_CONSTMSK_C_[i]) begin
        assign Y[i] = A[i] ^ B[i] ^ C[i];
        assign X[i] = (A[i] & B[i]) | (C[i] & (A[i] | B[i]));
      end else begin
        sky130_fd_sc_hd__fa_1 adder (.A(A[i]), .B(B[i]), .CIN(C[i]), .COUT(X[i]), .SUM(Y[i]));
      end
    end
  endgenerate
endmodule
