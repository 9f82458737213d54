// expect: clean
// A clear command from another clock passes two flops before it acts as a synchronous reset.

module top(input host, input wipe, input core, input [7:0] x, output reg [7:0] peak = 0);
  reg wipe_h = 0;
  always @(posedge host) wipe_h <= wipe;
  reg [1:0] w = 0;
  always @(posedge core) begin
    w <= {w[0], wipe_h};
    if (x > peak) peak <= x;
    if (w[1]) peak <= 0;
  end
endmodule
