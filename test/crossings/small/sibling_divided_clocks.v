// expect: clean
// Two bits of one counter clock two registers that exchange a bus, and both clocks are related.

module top(input ca, input [3:0] d, output reg [3:0] q = 0);
  reg [3:0] da = 0, x = 0;
  always @(posedge ca) da <= da + 1;
  always @(posedge da[1]) x <= d;
  always @(posedge da[3]) q <= q + x;
endmodule
