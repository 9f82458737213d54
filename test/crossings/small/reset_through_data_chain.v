// expect: clean
// A foreign reset level passes through an ordinary two-flop chain and then acts as a local asynchronous reset.

module top(input ca, input req, input cb, output reg [4:0] n);
  reg hold = 1, s0 = 1, s1 = 1;
  always @(posedge ca) hold <= req;
  always @(posedge cb) begin s0 <= hold; s1 <= s0; end
  wire clr = s1;
  always @(posedge cb or posedge clr) if (clr) n <= 5'd9; else n <= n + 5'd1;
endmodule
