// expect: clean
// A level from a falling-edge register crosses through two falling-edge flops and is inverted only afterwards.

module top(input m1, input d, input m2, output reg ready);
  reg busy = 0, a = 0, b = 0;
  always @(negedge m1) busy <= d;
  always @(negedge m2) {a, b} <= {busy, a};
  always @(posedge m2) ready <= !b;
endmodule
