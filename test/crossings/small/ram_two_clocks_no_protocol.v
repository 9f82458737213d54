// expect: unsynchronized
// A RAM is written on one clock and read on another with nothing synchronized between them.

module top(input wc, input we, input [3:0] wa, input [7:0] wd, input rc, input re, input [3:0] ra, output reg [7:0] rd);
  reg [7:0] m [15:0];
  always @(posedge wc) if (we) m[wa] <= wd;
  always @(posedge rc) if (re) rd <= m[ra];
endmodule
