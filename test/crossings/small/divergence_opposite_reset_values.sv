// expect: divergence
// One enable feeds two instances of a synchronizer with different reset values in the same domain, so they can disagree.

module resync #(parameter logic INIT = 1'b0) (input logic clk, rst_n, d, output logic q);
  logic m;
  always_ff @(posedge clk or negedge rst_n)
    if (!rst_n) {m, q} <= {2{INIT}}; else {m, q} <= {d, m};
endmodule
module top(input logic ca, d, cb, rb_n, output logic drive, output logic mute);
  logic en;
  always_ff @(posedge ca) en <= d;
  resync #(1'b0) a(cb, rb_n, en, drive);
  resync #(1'b1) b(cb, rb_n, en, mute);
endmodule
