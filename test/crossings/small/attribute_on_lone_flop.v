// expect: unsynchronized
// Registers named and marked as a synchronizer are split across the two clocks, so only one receiving flop precedes the logic.

module top(input clk_src, input d, input clk_dst, input [3:0] v, output reg [3:0] o);
  (* ASYNC_REG = "TRUE" *) reg sync_ff1;
  (* ASYNC_REG = "TRUE" *) reg sync_ff2;
  always @(posedge clk_src) sync_ff1 <= d;
  always @(posedge clk_dst) begin
    sync_ff2 <= sync_ff1;
    o <= sync_ff2 ? v : ~v;
  end
endmodule
