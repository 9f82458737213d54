// expect: clean
// Three ripple stages divide one clock, and buses pass freely between the related clocks.

module half(input i, output reg o = 0);
  always @(posedge i) o <= ~o;
endmodule
module top(input xtal, input [7:0] d, output reg [7:0] q);
  wire d2, d4, d8;
  half a(xtal, d2), b(d2, d4), c(d4, d8);
  reg [7:0] x, y, z;
  always @(posedge xtal) x <= d;
  always @(posedge d8) y <= x + 8'd1;
  always @(negedge d2) z <= y ^ x;
  always @(posedge xtal) q <= z - y;
endmodule
