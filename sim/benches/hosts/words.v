// A host turns the bench's two streams into words, which it moves one at a time. A reset cuts short all it does.
localparam WORD = @WORD@, IN_WORDS = @IN_WORDS@, OUT_WORDS = @OUT_WORDS@;
localparam HOST_CYCLES = 20 * (IN_WORDS + OUT_WORDS + 12);
reg s_ready = 0, m_valid = 0, aborted = 1, begun = 0;
reg [OUT_WIDTH-1:0] result = 0;
reg [WORD*IN_WORDS-1:0] samples = 0;
reg [WORD*OUT_WORDS-1:0] results = 0;
reg [31:0] flags = 0, word = 0;
reg is_last = 0;
integer at;

task tick;
    begin
        @(driven);
        if (rst) aborted = 1;
        samples = @SAMPLES@;
    end
endtask

task hand_over;
    if (!aborted) begin
        {s_ready, begun} = 2'b11;
        tick;
        s_ready = 0;
    end
endtask

task deliver;
    if (!aborted) begin
        result = @RESULT@;
        if (@IS_PADDED_WRONG@) fail("a result is not padded with its sign");
        m_valid = 1;
        tick;
        while (!aborted && held) tick;
        m_valid = 0;
    end
endtask

@PROTOCOL@
always begin
    if (aborted) begin
        host_reset;
        while (rst) @(driven);
        {aborted, begun} = 2'b00;
    end else if (s_valid || begun) begin
        serve;
    end else begin
        tick;
    end
end
