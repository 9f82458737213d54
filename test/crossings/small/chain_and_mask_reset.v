// expect: clean
// A two-flop chain whose stages are cleared by ANDing with a local synchronous reset, which is only each stage's own reset.

module top(input north, input d, input south, input clear, output q);
  reg src, clr, m, s;
  always @(posedge north) src <= d;
  always @(posedge south) begin
    clr <= clear;
    m <= src & ~clr;
    s <= m & ~clr;
  end
  assign q = s;
endmodule
