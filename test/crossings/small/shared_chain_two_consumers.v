// expect: clean
// A mode flag is synchronized once and the last stage fans out to two submodules.

module meter #(parameter STEP = 1) (input c, input on, output reg [5:0] n = 0);
  always @(posedge c) if (on) n <= n + STEP;
endmodule
module top(input ca, input d, input cb, input rb, output [5:0] x, output [5:0] y);
  reg mode;
  always @(posedge ca) mode <= d;
  reg [1:0] s;
  always @(posedge cb) s <= rb ? 2'b00 : {s[0], mode};
  meter #(1) m0(cb, s[1], x);
  meter #(3) m1(cb, s[1], y);
endmodule
