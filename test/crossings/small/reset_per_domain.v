// expect: clean
// One reset register is released separately into two other clocks by two synchronizer instances.

module release_on #(parameter N = 2) (input c, input arst, output rst);
  reg [N-1:0] r;
  always @(posedge c, posedge arst) if (arst) r <= {N{1'b1}}; else r <= r << 1;
  assign rst = r[N-1];
endmodule
module top(input c0, input button, input c1, input c2, output reg [3:0] x, output reg [3:0] y);
  reg master = 1;
  always @(posedge c0) master <= button;
  wire r1, r2;
  release_on #(2) u1(c1, master, r1);
  release_on #(4) u2(c2, master, r2);
  always @(posedge c1, posedge r1) if (r1) x <= 0; else x <= x + 1;
  always @(posedge c2, posedge r2) if (r2) y <= 0; else y <= y + 1;
endmodule
