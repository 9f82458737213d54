// expect: clean
// Two clocks share an interrupt line that either pulls low.

module top(input ac, input a, input bc, input b, inout irq_n);
  reg a_pulls = 0, b_pulls = 0;
  always @(posedge ac) a_pulls <= a;
  always @(posedge bc) b_pulls <= b;
  assign irq_n = a_pulls ? 1'b0 : 1'bz;
  assign irq_n = b_pulls ? 1'b0 : 1'bz;
endmodule
