// expect: clean
// A level is relayed round three clocks with a two-flop chain at every hop.

module hop(input c, input i, output o);
  reg a = 0, b = 0;
  always @(posedge c) a <= i;
  always @(posedge c) b <= a;
  assign o = b;
endmodule
module top(input red, input green, input blue, input kick, output settled);
  reg token = 0;
  wire g, b, back;
  hop h0(green, token, g);
  hop h1(blue, g, b);
  hop h2(red, b, back);
  assign settled = back == token;
  always @(posedge red) if (kick && settled) token <= !token;
endmodule
