// expect: reset-release
// A properly synchronized reset is ORed with a second, raw foreign reset in front of the clear pin.

module top(input ca, input req, input bark, input cb, output reg [4:0] n);
  reg hold = 1, s0 = 1, s1 = 1;
  always @(posedge ca) hold <= req;
  always @(posedge cb) begin s0 <= hold; s1 <= s0; end
  reg dog = 0;
  always @(posedge ca) dog <= bark;
  wire clr = s1 | dog;
  always @(posedge cb or posedge clr) if (clr) n <= 5'd9; else n <= n + 5'd1;
endmodule
