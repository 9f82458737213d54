// expect: clean
// A four-word FIFO keeps its data in separate registers and has registered flags computed from synchronized Gray pointers.

module top(input wc, input wr, input [3:0] d, output reg full = 0, input rc, input rd, output reg [3:0] q, output reg empty = 1);
  reg [3:0] e0, e1, e2, e3;
  reg [2:0] wb = 0, wg = 0, rb = 0, rg = 0, w1 = 0, w2 = 0, r1 = 0, r2 = 0;
  wire [2:0] wbn = wb + (wr & ~full), rbn = rb + (rd & ~empty);
  wire [2:0] wgn = wbn ^ (wbn >> 1), rgn = rbn ^ (rbn >> 1);
  always @(posedge wc) begin
    {wb, wg} <= {wbn, wgn};
    {r2, r1} <= {r1, rg};
    full <= (wgn ^ r2) == 3'b110;
    if (wr & ~full) case (wb[1:0]) 0: e0 <= d; 1: e1 <= d; 2: e2 <= d; 3: e3 <= d; endcase
  end
  always @(posedge rc) begin
    {rb, rg} <= {rbn, rgn};
    {w2, w1} <= {w1, wg};
    empty <= rgn == w2;
    if (rd & ~empty) case (rb[1:0]) 0: q <= e0; 1: q <= e1; 2: q <= e2; 3: q <= e3; endcase
  end
endmodule
