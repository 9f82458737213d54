// expect: clean
// A 32-bit binary count is Gray-encoded into a register one cycle later, and that register crosses.

module top(input ca, input tick, input cb, output [31:0] stamp);
  reg [31:0] b = 0, g = 0, x = 0, y = 0;
  always @(posedge ca) begin
    if (tick) b <= b + 1;
    g <= b ^ (b >> 1);
  end
  always @(posedge cb) begin x <= g; y <= x; end
  assign stamp = y;
endmodule
