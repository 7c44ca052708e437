reg answered = 0;
reg [31:0] answer = 0;

task host_observe;
    begin
        {answered, answer} = {wbs_ack_o === 1'b1, wbs_dat_o};
        if (!rst && wbs_ack_o !== 1'b0 && !wbs_stb_i) fail("an answer came that was not asked for");
    end
endtask

task access(input is_write, input [31:0] address, input [31:0] data);
    if (!aborted) begin
        {wbs_cyc_i, wbs_stb_i, wbs_we_i, wbs_sel_i, wbs_dat_i} = {2'b11, is_write, 4'hf, data};
        wbs_adr_i = address;
        tick;
        while (!aborted && !answered) tick;
        {wbs_cyc_i, wbs_stb_i} = 2'b00;
        word = answer;
    end
endtask
