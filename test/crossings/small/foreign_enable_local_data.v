// expect: unsynchronized
// Local data is loaded under a clock enable that is a register of another clock, despite its name.

module enreg #(parameter W = 1) (input c, input e, input [W-1:0] d, output reg [W-1:0] q);
  always @(posedge c) if (e) q <= d;
endmodule
module top(input ca, input ld, input cb, input [7:0] d, output [7:0] q);
  wire load_synced;
  enreg #(1) a(ca, 1'b1, ld, load_synced);
  enreg #(8) b(cb, load_synced, d, q);
endmodule
