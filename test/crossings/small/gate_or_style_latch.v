// expect: clean
// An OR clock gate takes its hold signal from a latch that is open only while the clock is high.

module top(input clk, input stop, input [3:0] d, output reg [3:0] q);
  reg stop_r, hold;
  always @(posedge clk) stop_r <= stop;
  always @(clk or stop_r) if (clk) hold <= stop_r;
  wire gclk = clk | hold;
  always @(posedge gclk) q <= d;
endmodule
