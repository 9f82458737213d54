// expect: clean
// The enable of an AND clock gate is retimed on the falling edge, so it changes only while the clock is low.

module top(input clk, input want, output reg [7:0] seen);
  reg w = 0, en = 0;
  always @(posedge clk) w <= want;
  always @(negedge clk) en <= w;
  wire gclk = en & clk;
  reg [7:0] n = 0;
  always @(posedge gclk) n <= n + 1;
  always @(posedge clk) seen <= n;
endmodule
