// expect: clean
// A decode of a modulo-six counter is registered before it is used as a clock.

module top(input clk, input [3:0] d, output reg [3:0] q = 0);
  reg [2:0] n = 0;
  reg [3:0] x = 0;
  reg slow;
  always @(posedge clk) begin n <= n == 5 ? 3'd0 : n + 3'd1; x <= d; end
  always @(posedge clk) slow <= n >= 3;
  always @(posedge slow) q <= q + x;
endmodule
