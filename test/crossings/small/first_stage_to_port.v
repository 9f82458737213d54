// expect: first-stage-fanout
// The first flop of a chain is also exported as an early output.

module cell2(input c, input d, output reg early, output reg late);
  always @(posedge c) begin early <= d; late <= early; end
endmodule
module top(input ca, input d, input cb, output preview, output value);
  reg f;
  always @(posedge ca) f <= d;
  cell2 u(cb, f, preview, value);
endmodule
