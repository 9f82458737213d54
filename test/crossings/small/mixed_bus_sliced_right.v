// expect: clean
// One port bundles registers of two domains, and each slice is used only in its own domain apart from one synchronized bit.

module gather(input ca, input cb, input [4:0] da, input [3:0] db, output [8:0] bundle);
  reg [4:0] ra; reg [3:0] rb;
  always @(posedge ca) ra <= da;
  always @(posedge cb) rb <= db;
  assign bundle = {ra[4], rb, ra[3:0]};
endmodule
module top(input ca, input cb, input [4:0] da, input [3:0] db, output reg [3:0] ya = 0, output reg [3:0] yb = 0);
  wire [8:0] bus;
  gather u(ca, cb, da, db, bus);
  wire [8:0] flipped = ~bus;
  reg [1:0] s = 0;
  always @(posedge ca) ya <= ya + flipped[3:0];
  always @(posedge cb) begin
    s <= {s[0], bus[8]};
    if (s[1]) yb <= yb + flipped[7:4];
  end
endmodule
