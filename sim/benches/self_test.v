// Runs the design's self-test once with good memories, once for each fault, and once more with good ones.
// Each run adds a line to self_test.txt: its cycles, bist_finish, bist_fail, the error map, the failed memories.
reg busy = 1, test_mode = 0, test_reset = 1;
integer fault = 0, run, cycles, report;

initial begin
    report = $fopen("self_test.txt", "w");
    repeat (2) @(posedge clk);
    @(negedge clk) test_reset = 0;
    for (run = 0; run < @RUNS@; run = run + 1) begin
        fault = run <= @FAULTS@ ? run : 0;
        @(negedge clk) test_mode = 1;
        for (cycles = 0; bist_finish === 1'b0 && cycles <= @MOST_CYCLES@; cycles = cycles + 1) @(negedge clk);
        // The results must stay for as long as bist_mode does.
        repeat (3) @(negedge clk);
        $fdisplay(report, "%0d %b %b %b %b", cycles, bist_finish, bist_fail, bist_error_map, bist_failed_memories);
        test_mode = 0;
        fault = 0;
        repeat (2) @(negedge clk);
    end
    $fclose(report);
    test_reset = 1;
    @(negedge clk) test_reset = 0;
    busy = 0;
end
