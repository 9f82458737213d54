// expect: clock-glitch
// A case statement selects between a clock and its divisions while they run.

module top(input clk, input [1:0] speed, output reg [3:0] n = 0);
  reg [1:0] div = 0, sel = 0;
  always @(posedge clk) begin div <= div + 1; sel <= speed; end
  reg c;
  always @* case (sel) 0: c = clk; 1: c = div[0]; default: c = div[1]; endcase
  always @(posedge c) n <= n + 1;
endmodule
