// expect: divergence
// One flag is sampled by a rising-edge chain and a falling-edge chain of the same clock, entering that domain twice.

module top(input a, input d, input b, output hi, output lo);
  reg f, p0, p1, n0, n1;
  always @(posedge a) f <= d;
  always @(posedge b) {p1, p0} <= {p0, f};
  always @(negedge b) {n1, n0} <= {n0, f};
  assign {hi, lo} = {p1, n1};
endmodule
