// expect: logic-before-synchronizer
// The busy signal is declared reg but is a combinational state decode, which can glitch into the chain.

module top(input ck, input rst, input go, input mon, output seen);
  reg [1:0] st;
  reg busy;
  always @(posedge ck)
    if (rst) st <= 0;
    else case (st)
      2'd0: if (go) st <= 2'd1;
      2'd1: st <= 2'd2;
      2'd2: if (!go) st <= 2'd3;
      default: st <= 2'd0;
    endcase
  always @* busy = st != 2'd0;
  reg [1:0] s;
  always @(posedge mon) s <= {s[0], busy};
  assign seen = s[1];
endmodule
