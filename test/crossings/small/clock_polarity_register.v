// expect: clock-glitch
// The clock is XORed with a register that changes just after the rising edge, making runt pulses.

module top(input sck, input pol, input [3:0] d, output reg [3:0] q);
  reg [3:0] x;
  always @(posedge sck) x <= d;
  reg cpol;
  always @(posedge sck) cpol <= pol;
  wire c = sck ^ cpol;
  always @(posedge c) q <= x + 4'd1;
endmodule
