// expect: clean
// A clock-gate cell latches enable OR test while the clock is low and gates through a NAND and an inverter.

module icg(input logic ck, e, te, output logic gck);
  logic l;
  always_latch if (!ck) l = e | te;
  wire n = ~(ck & l);
  assign gck = ~n;
endmodule
module top(input logic clk, input logic [1:0] mode, input logic [7:0] d, output logic [7:0] q);
  logic [1:0] m;
  logic [7:0] a, b;
  logic g;
  always_ff @(posedge clk) begin m <= mode; a <= d; q <= b ^ a; end
  icg u(clk, m[0], m[1], g);
  always_ff @(posedge g) b <= a;
endmodule
