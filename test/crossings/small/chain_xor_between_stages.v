// expect: unsynchronized
// A polarity register is XORed in between the two flops, so the first flop is followed by logic.

module top(input north, input d, input south, input invert, output q);
  reg src, pol, m, s;
  always @(posedge north) src <= d;
  always @(posedge south) begin
    pol <= invert;
    m <= src;
    s <= m ^ pol;
  end
  assign q = s;
endmodule
