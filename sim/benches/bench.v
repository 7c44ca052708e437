// Test bench for @TOP@. Run it in the folder that holds its vectors.
//
// @TOP@_stimulus.hex has one command a line: a digit, a space and its argument.
//     0 offer {tlast, mode inputs, tdata}; 1 wait for that many frames since the last reset; 2 reset;
//     3 and 4 pause the input and the output on that many cycles in 256;
//     5 offer nothing for that many cycles; 6 offer nothing until an output is offered.
// @TOP@_expected.hex has one output beat a line: {other outputs, overflow, tlast, tdata}, a space and a mask.
// The bench writes accepted.hex and delivered.hex, and prints PASS, or FAIL and the cause.
// +unchecked runs without the expected outputs. +pins lists every port in every cycle in pins.hex.
// +period=NS sets the clock. +wave=FILE dumps a VCD, from +wave_from=CYCLE for +wave_cycles=COUNT.
`timescale 1ns/1ps
// verilator lint_off WIDTH
module @TOP@_tb;
localparam IN_WIDTH = @IN_WIDTH@, OUT_WIDTH = @OUT_WIDTH@, ARGUMENT_WIDTH = @ARGUMENT_WIDTH@;

reg clk = 0, rst = 1, s_valid = 0, m_ready = 0;
reg [ARGUMENT_WIDTH-1:0] beat = 0, argument = 0;
integer stimulus, expected, pins = 0, accepted, delivered, command, frames = 0, quiet = 0, cycle_limit;
integer wave_from = 0, wave_cycles = 1 << 30;
reg [31:0] cycle = 0, resets = 0, random = 32'h2545f491;
reg [7:0] gaps = 0, stalls = 0;
reg [OUT_WIDTH-1:0] offered = 0, wanted = 0, mask = 0;
reg [8*256-1:0] wave = 0;
reg have_command = 0, finished = 0, failed = 0, taken = 0, held = 0, was_valid = 0;
real period;
event driven;

@PORTS@

@DUT@ dut (
@CONNECTIONS@
);

task fail(input [8*64-1:0] cause);
    begin
        if (!failed) $display("FAIL at cycle %0d: %0s", cycle, cause);
        failed = 1;
    end
endtask

@HOST@
task next_command;
    if (!have_command) begin
        have_command = $fscanf(stimulus, "%h %h\n", command, argument) == 2;
        finished = !have_command;
    end
endtask

task drive;
    begin
        random = random ^ (random << 13);
        random = random ^ (random >> 17);
        random = random ^ (random << 5);
        rst = 0;
        if (taken) s_valid = 0;
        if (!s_valid) begin
            next_command;
            while (have_command && (command == 3 || command == 4 || (command == 1 && frames >= argument)
                    || (command == 5 && argument == 0) || (command == 6 && was_valid))) begin
                if (command == 3) gaps = argument[7:0];
                if (command == 4) stalls = argument[7:0];
                have_command = 0;
                next_command;
            end
            if (have_command && command == 5) begin
                argument = argument - 1;
                quiet = 0;
            end
            if (have_command && command == 2) begin
                rst = 1;
                have_command = 0;
            end else if (have_command && command == 0 && random[7:0] >= gaps) begin
                s_valid = 1;
                beat = argument;
                have_command = 0;
            end else if (gaps != 0) begin
                beat = {(ARGUMENT_WIDTH + 31) / 32 {random}};
            end
        end
        m_ready = !rst && random[15:8] >= stalls;
        -> driven;
    end
endtask

task observe;
    begin
        if (pins != 0) $fwrite(pins, "@PIN_FORMAT@\n", @PIN_NAMES@);
        host_observe;
        was_valid = !rst && m_valid === 1'b1;
        taken = s_valid && s_ready === 1'b1;
        quiet = taken || (m_valid === 1'b1 && m_ready) ? 0 : quiet + 1;
        if (rst) begin
            if (s_ready !== 1'b0) fail("a beat would be taken and lost during reset");
            resets = resets + 1;
            frames = 0;
            held = 0;
        end else begin
            if (^{s_ready, m_valid} === 1'bx) fail("a handshake output is X");
            if (m_valid && ^result === 1'bx) fail("a valid output is X");
            if (held && (!m_valid || result !== offered)) fail("the output changed before it was taken");
            if (quiet > cycle_limit + HOST_CYCLES) fail("the core has stopped");
            if (taken) $fwrite(accepted, "%h\n", cycle);
            if (m_valid && m_ready && !failed) begin
                $fwrite(delivered, "%h %h %h\n", cycle, resets, result);
                frames = frames + result[@LAST_BIT@];
                if (expected != 0) begin
                    if ($fscanf(expected, "%h %h\n", wanted, mask) != 2) fail("an output was not expected");
                    else if (((result ^ wanted) & mask) != 0) fail("an output differs from the model");
                end
            end
            held = m_valid && !m_ready;
            offered = result;
        end
    end
endtask

initial begin
    if (!$value$plusargs("period=%f", period)) period = @PERIOD@;
    if (!$value$plusargs("cycle_limit=%d", cycle_limit)) cycle_limit = @CYCLE_LIMIT@;
    if ($value$plusargs("wave=%s", wave)) begin
        if (!$value$plusargs("wave_from=%d", wave_from)) wave_from = 0;
        if (!$value$plusargs("wave_cycles=%d", wave_cycles)) wave_cycles = 1 << 30;
    end
    stimulus = $fopen("@TOP@_stimulus.hex", "r");
    expected = 0;
    if (!$test$plusargs("unchecked")) begin
        expected = $fopen("@TOP@_expected.hex", "r");
        if (expected == 0) fail("cannot read the expected outputs");
    end
    if (stimulus == 0) fail("cannot read the stimulus");
    if ($test$plusargs("pins")) pins = $fopen("pins.hex", "w");
    accepted = $fopen("accepted.hex", "w");
    delivered = $fopen("delivered.hex", "w");
    #(period) clk = 1;
    // Inputs change a fifth of a period after the clock rises, as the timing constraints assume.
    while (!finished && !failed) begin
`ifndef VERILATOR
        if (wave != 0 && cycle == wave_from) begin
            $dumpfile(wave);
            $dumpvars(0, dut);
        end
        if (wave != 0 && cycle == wave_from + wave_cycles) $dumpoff;
`endif
        #(period * 0.2) drive;
        #(period * 0.3) clk = 0;
        #(period * 0.5) observe;
        clk = 1;
        cycle = cycle + 1;
    end
    if (m_valid && !failed) fail("an output was not expected");
    if (expected != 0 && !failed) if ($fscanf(expected, "%h %h\n", wanted, mask) == 2) fail("an output is missing");
    if (pins != 0) $fclose(pins);
    $fclose(accepted);
    $fclose(delivered);
    if (failed) $fatal(1);
    $display("PASS");
    $finish;
end
endmodule
