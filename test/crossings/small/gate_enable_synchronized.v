// expect: clean
// A foreign enable is synchronized and then latched before it gates the clock.

module top(input pm, input on, input clk, output reg [5:0] n = 0);
  reg awake = 0;
  always @(posedge pm) awake <= on;
  reg [1:0] s = 0;
  always @(posedge clk) s <= {s[0], awake};
  reg pass;
  always @* if (~clk) pass = s[1];
  wire g = pass && clk;
  always @(posedge g) n <= n + 1;
endmodule
