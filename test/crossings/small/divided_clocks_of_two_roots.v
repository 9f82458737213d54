// expect: unsynchronized
// A bus passes between clocks divided from two unrelated inputs.

module top(input ca, input cb, input [3:0] d, output reg [3:0] q = 0);
  reg [3:0] da = 0, x = 0;
  always @(posedge ca) da <= da + 1;
  always @(posedge da[1]) x <= d;
  reg [3:0] db = 0;
  always @(posedge cb) db <= db + 1;
  always @(posedge db[3]) q <= q + x;
endmodule
