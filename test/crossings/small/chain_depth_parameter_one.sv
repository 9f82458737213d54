// expect: unsynchronized
// The parameterised delay line is instantiated with depth one, leaving a single flop before the counter.

module delay #(parameter DEPTH = 3) (input logic clk, input logic d, output logic q);
  logic [DEPTH-1:0] r = '0;
  always_ff @(posedge clk) r <= (r << 1) | d;
  assign q = r[DEPTH-1];
endmodule
module top(input logic c0, input logic d, input logic c1, output logic [7:0] ticks);
  logic x, y;
  logic [7:0] n = '0;
  always_ff @(posedge c0) x <= d;
  delay #(.DEPTH(1)) u(.clk(c1), .d(x), .q(y));
  always_ff @(posedge c1) if (y) n <= n + 1'b1;
  assign ticks = n;
endmodule
