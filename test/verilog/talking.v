// Prints in the formats that people use.
module talking (input clk, input [7:0] a, input signed [7:0] s, output [7:0] y);
  assign y = a;
  initial $display("width %0d", 8);
  always @(posedge clk) if (a[0]) begin
    $write("a=%d/%0d/%h/%0h/%b/%o ", a, a, a, a, a[3:0], a);
    $display("s=%d/%0d {%s} %c 100%%", s, s, "ok", 8'h41 + a[3:0]);
  end
endmodule
