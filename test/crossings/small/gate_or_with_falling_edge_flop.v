// expect: clock-glitch
// An OR clock gate takes its control from a falling-edge flop, which changes while the gate is transparent.

module top(input clk, input want, output reg [7:0] seen);
  reg w = 0, en = 0;
  always @(posedge clk) w <= want;
  always @(negedge clk) en <= w;
  wire gclk = en | clk;
  reg [7:0] n = 0;
  always @(posedge gclk) n <= n + 1;
  always @(posedge clk) seen <= n;
endmodule
