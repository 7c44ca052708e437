// Plays traffic.hex into one memory: a line a cycle, with the word that read_data must show if it is known.
`timescale 1ns/1ps
module @TOP@_tb;
reg clk = 0, rst = 1, write = 0, read = 0, known;
reg [@ADDRESS_BITS@-1:0] write_address = 0, read_address = 0;
reg [@WIDTH@-1:0] write_data = 0, wanted;
wire [@WIDTH@-1:0] read_data;
integer file, checked = 0, wrong = 0;

@TOP@ dut (@CONNECTIONS@);

initial begin
    file = $fopen("traffic.hex", "r");
    #5 clk = 1;
    #2 rst = 0;
    while ($fscanf(file, "%h %h %h %h %h %h %h",
                   write, write_address, write_data, read, read_address, known, wanted) == 7) begin
        #3 clk = 0;
        #5 checked = checked + known;
        wrong = wrong + (known && read_data !== wanted);
        clk = 1;
        #2;
    end
    $display("RESULT %0d %0d", checked, wrong);
    $finish;
end
endmodule
