localparam MODE_BYTES = @MODE_BYTES@;
reg [8*MODE_BYTES+7:0] mode = 0, known_mode = 0;
reg in_answer = 0, out_offer = 0, last_byte = 0;
reg [7:0] out_byte = 0;
integer sent = 0, received = 0;

task host_observe;
    begin
        {in_answer, out_offer, out_byte, last_byte} = {in_taken, out_strobe, out_data, out_last};
        if (!rst && ^{in_taken, out_strobe} === 1'bx) fail("a handshake output is X");
    end
endtask

task host_reset;
    begin
        {in_strobe, out_taken, in_answer, out_offer} = 0;
        {sent, received} = 0;
        known_mode = @DEFAULT_MODE@;
    end
endtask

task put(input is_mode, input [7:0] data);
    begin
        {in_mode, in_data, in_strobe} = {is_mode, data, !in_strobe};
        sent = sent + 1;
    end
endtask

// The core may stop either way until the other moves, so neither is waited for.
task serve;
    begin
        tick;
        mode = @MODE@;
        if (!aborted && s_valid && in_answer == in_strobe) begin
            if (sent == 0 && mode == known_mode && !@ENDS_FRAME@) sent = MODE_BYTES;
            if (sent < MODE_BYTES) begin
                put(1, mode[8*sent +: 8]);
            end else begin
                known_mode = mode;
                put(0, samples[8*(sent-MODE_BYTES) +: 8]);
            end
            if (sent == MODE_BYTES + IN_WORDS) begin
                sent = 0;
                hand_over;
            end
        end
        if (!aborted && out_offer != out_taken) begin
            if (received == 0) {is_last, flags} = {last_byte, 32'd0};
            if (received < OUT_WORDS) results[8*received +: 8] = out_byte;
            else flags = out_byte;
            out_taken = out_offer;
            received = received + 1;
            if (received == OUT_WORDS + is_last) begin
                received = 0;
                deliver;
            end
        end
    end
endtask
