// expect: clean
// An XOR with a constant parameter merely inverts the clock.

module top #(parameter CPOL = 1'b1) (input sck, input [3:0] d, output reg [3:0] q);
  reg [3:0] x;
  always @(posedge sck) x <= d;
  wire c = sck ^ CPOL;
  always @(posedge c) q <= x + 4'd1;
endmodule
