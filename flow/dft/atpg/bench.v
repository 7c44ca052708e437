// Applies the stuck-at patterns to @TOP@, and prints PASS or FAIL. Run it in the folder of its vectors.
//
// @VECTORS@ has one tester cycle a line: its kind, the pattern, what to drive and what to expect.
// Kinds 0 and 1 are for all ports, without and with a clock pulse. Kind 2 shifts the chains.
`timescale 1ns/1ps
module scan_tb;
localparam real PERIOD = @PERIOD@;

reg clock = 0;
reg [0:@INPUTS@-1] inputs = 0;
wire [0:@OUTPUTS@-1] outputs;

@MODULE@ dut (
@CONNECTIONS@
);

integer file, kind, pattern, at, cycles = 0;
reg [@INPUTS@-1:0] driven;
reg [@OUTPUTS@-1:0] wanted, seen;

initial begin
    file = $fopen("@VECTORS@", "r");
    if (file != 0) while ($fscanf(file, "%d %d %b %b\n", kind, pattern, driven, wanted) == 4) begin
        if (kind == 2) @SCAN_IN@ = driven[@CHAINS@-1:0];
        else inputs = driven;
        #(0.45 * PERIOD) seen = kind == 2 ? @SCAN_OUT@ : outputs;
        for (at = 0; at < (kind == 2 ? @CHAINS@ : @OUTPUTS@); at = at + 1)
            if (wanted[at] !== 1'bx && seen[at] !== wanted[at]) begin
                $display("FAIL in pattern %0d, at cycle %0d: an output is %b", pattern, cycles, seen[at]);
                $fatal(1);
            end
        #(0.05 * PERIOD) clock = kind != 0;
        #(0.45 * PERIOD) clock = 0;
        #(0.05 * PERIOD) cycles = cycles + 1;
    end
    if (cycles != @CYCLES@) begin
        $display("FAIL: read %0d of the @CYCLES@ cycles of @VECTORS@", cycles);
        $fatal(1);
    end
    $display("PASS");
    $finish;
end
endmodule
