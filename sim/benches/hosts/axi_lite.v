reg address_taken = 0, data_taken = 0, answered = 0;
reg [31:0] answer = 0;

task host_observe;
    begin
        address_taken = (s_axi_awvalid && s_axi_awready) || (s_axi_arvalid && s_axi_arready);
        data_taken = s_axi_wvalid && s_axi_wready;
        answered = (s_axi_bvalid && s_axi_bready) || (s_axi_rvalid && s_axi_rready);
        answer = s_axi_rdata;
        if (!rst && ((s_axi_bvalid && s_axi_bresp !== 0) || (s_axi_rvalid && s_axi_rresp !== 0)))
            fail("a response is not OKAY");
    end
endtask

task access(input is_write, input [31:0] address, input [31:0] data);
    if (!aborted) begin
        {s_axi_awvalid, s_axi_wvalid, s_axi_arvalid} = {is_write, is_write, !is_write};
        {s_axi_wstrb, s_axi_wdata} = {4'hf, data};
        if (is_write) s_axi_awaddr = address;
        else s_axi_araddr = address;
        answered = 0;
        while (!aborted && !answered) begin
            {s_axi_bready, s_axi_rready} = {2{random[23:16] >= stalls}};
            tick;
            if (address_taken || aborted) {s_axi_awvalid, s_axi_arvalid} = 2'b00;
            if (data_taken || aborted) s_axi_wvalid = 0;
        end
        word = answer;
    end
endtask
