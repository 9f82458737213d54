// expect: clean
// A Gray counter steps once every 1000 cycles and crosses through one small synchronizer instance per bit.

module bit_sync(input c, input d, output reg q = 0);
  reg m = 0;
  always @(posedge c) begin m <= d; q <= m; end
endmodule
module top(input ca, input cb, output reg late = 0);
  reg [9:0] pre = 0;
  reg [5:0] n = 0, gray = 0;
  wire [5:0] nx = n + 6'd1;
  always @(posedge ca)
    if (pre == 10'd999) begin pre <= 0; n <= nx; gray <= nx ^ (nx >> 1); end
    else pre <= pre + 10'd1;
  wire [5:0] gray_sync;
  bit_sync u[5:0](.c(cb), .d(gray), .q(gray_sync));
  always @(posedge cb) late <= gray_sync == 6'b110000;
endmodule
