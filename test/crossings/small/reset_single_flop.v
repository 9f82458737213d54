// expect: reset-release
// The foreign reset is released through only one flop.

module top(input ca, input run, input cb, output reg [7:0] n);
  reg soft_n = 0;
  always @(posedge ca) soft_n <= run;
  reg r;
  always @(posedge cb or negedge soft_n)
    if (!soft_n) r <= 1'b0; else r <= 1'b1;
  wire rst_n = r;
  always @(posedge cb or negedge rst_n)
    if (!rst_n) n <= 0; else n <= n + 1;
endmodule
