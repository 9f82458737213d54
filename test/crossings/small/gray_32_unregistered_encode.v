// expect: logic-before-synchronizer
// The Gray encoder sits between the binary counter and the first rank with no register behind it.

module top(input ca, input tick, input cb, output [31:0] stamp);
  reg [31:0] b = 0, x = 0, y = 0;
  always @(posedge ca) begin
    if (tick) b <= b + 1;
  end
  always @(posedge cb) begin x <= b ^ (b >> 1); y <= x; end
  assign stamp = y;
endmodule
