// expect: clean
// The halves of one declared vector are clocked by different clocks and never interact.

module top(input [1:0] ck, input [3:0] lo, input [3:0] hi, output [7:0] o);
  reg [7:0] acc = 0;
  always @(posedge ck[0]) acc[3:0] <= acc[3:0] + lo;
  always @(posedge ck[1]) acc[7:4] <= acc[7:4] ^ hi;
  assign o = acc;
endmodule
