// expect: unsynchronized
// A register of another clock is used directly as a trailing synchronous reset.

module top(input host, input wipe, input core, input [7:0] x, output reg [7:0] peak = 0);
  reg wipe_h = 0;
  always @(posedge host) wipe_h <= wipe;
  always @(posedge core) begin
    if (x > peak) peak <= x;
    if (wipe_h) peak <= 0;
  end
endmodule
