// expect: reset-release
// The reset synchronizer runs on the source clock, so the release is still foreign to the counter.

module top(input ca, input run, input cb, output reg [7:0] n);
  reg soft_n = 0;
  always @(posedge ca) soft_n <= run;
  reg [2:0] r;
  always @(posedge ca or negedge soft_n)
    if (!soft_n) r <= 3'b000; else r <= {1'b1, r[2:1]};
  wire rst_n = r[0];
  always @(posedge cb or negedge rst_n)
    if (!rst_n) n <= 0; else n <= n + 1;
endmodule
