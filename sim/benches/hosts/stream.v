// The ports are the bench's two streams.
localparam HOST_CYCLES = 0;
wire s_ready, m_valid;
wire [OUT_WIDTH-1:0] result;
@WIRING@

task host_observe;
    if (m_valid === 1'b1 && @IS_PADDED_WRONG@) fail("a result is not padded with its sign");
endtask
