@BUS@
@MODE_REGISTERS@

task host_reset;
    {@MODE_COPIES@} = {@MODE_DEFAULTS@};
endtask

task read_status;
    begin
        access(0, @STATUS@, 0);
        if (!aborted && (^word === 1'bx || word[@REFUSED@])) fail("the status is X, or an access was refused");
    end
endtask

// The bench's pauses and resets begin only between two beats, so a beat that is offered stays.
task serve;
    begin
        read_status;
        if (s_valid && word[@ROOM@] && !(word[@HAS_RESULT@] && random[20])) begin
@SET_MODE@
            for (at = 0; at < IN_WORDS; at = at + 1) access(1, @WINDOW@ + 4 * at, samples[32*at +: 32]);
            hand_over;
        end else if (word[@HAS_RESULT@]) begin
            {is_last, flags} = {word[@LAST@], word[31:16], 16'd0};
            for (at = 0; at < OUT_WORDS; at = at + 1) begin
                access(0, @WINDOW@ + 4 * at, 0);
                results[32*at +: 32] = word;
            end
            if (is_last) begin
                read_status;
                flags[15:0] = word[15:0];
            end
            deliver;
        end
    end
endtask
