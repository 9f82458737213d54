// expect: multi-bit
// The sixteen-bit Gray register advances by two counts at a time, which changes two bits.

module top #(parameter W = 16) (input logic ca, ra_n, en, cb, output logic [W-1:0] count);
  function automatic logic [W-1:0] dec(input logic [W-1:0] x);
    integer i;
    for (i = 0; i < W; i = i + 1) dec[i] = ^(x >> i);
  endfunction
  function automatic logic [W-1:0] enc(input logic [W-1:0] x);
    enc = x ^ (x >> 1);
  endfunction
  logic [W-1:0] g, s1, s2;
  always_ff @(posedge ca or negedge ra_n)
    if (!ra_n) g <= '0; else if (en) g <= enc(dec(g) + 2'd2);
  always_ff @(posedge cb) begin s1 <= g; s2 <= s1; count <= dec(s2); end
endmodule
