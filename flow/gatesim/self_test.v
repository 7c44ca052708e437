// Runs the self-test of @TOP@ once, and writes self_test.txt as sim/benches/self_test.v does.
`timescale 1ns/1ps
module self_test_tb;
localparam real PERIOD = @PERIOD@;
reg clk = 0, rst = 1, bist_mode = 0;
@RESULTS@
integer cycles, report;

@TOP@ dut (@CONNECTIONS@);

// Inputs change a fifth of a period after the clock rises, and outputs are read just before it does.
task cycle(input reset, input mode);
    begin
        clk = 1;
        #(0.2 * PERIOD) {rst, bist_mode} = {reset, mode};
        #(0.3 * PERIOD) clk = 0;
        #(0.5 * PERIOD);
    end
endtask

initial begin
    #(PERIOD) cycle(1, 0);
    cycle(0, 1);
    for (cycles = 0; bist_finish === 1'b0 && cycles <= @MOST_CYCLES@; cycles = cycles + 1) cycle(0, 1);
    repeat (3) cycle(0, 1);
    report = $fopen("self_test.txt", "w");
    $fdisplay(report, "%0d %b %b %b %b", cycles, bist_finish, bist_fail, bist_error_map, bist_failed_memories);
    $fclose(report);
    $finish;
end
endmodule
