// expect: clean
// The writer fills a RAM and hands it over with a toggle, and the reader reads only while the synchronized toggle gives it ownership.

module top(input wc, input we, input [7:0] wd, output room, input rc, input re, output reg [7:0] rd);
  reg [7:0] m [0:7];
  reg [2:0] wa = 0, ra = 0;
  reg filled = 0, drained = 0;
  reg [1:0] fs = 0, ds = 0;
  assign room = filled == ds[1];
  always @(posedge wc) begin
    ds <= {ds[0], drained};
    if (we && room) begin
      m[wa] <= wd; wa <= wa + 1;
      if (&wa) filled <= ~filled;
    end
  end
  always @(posedge rc) begin
    fs <= {fs[0], filled};
    if (re && fs[1] != drained) begin
      rd <= m[ra]; ra <= ra + 1;
      if (&ra) drained <= ~drained;
    end
  end
endmodule
