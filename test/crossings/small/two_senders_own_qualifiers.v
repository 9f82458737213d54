// expect: clean
// Two senders on different clocks each hand a word to a third clock under their own synchronized toggle.

module source(input c, input go, input [3:0] d, input ack, output reg t = 0, output reg [3:0] w = 0);
  reg [1:0] k = 0;
  always @(posedge c) begin
    k <= {k[0], ack};
    if (go && k[1] == t) begin t <= ~t; w <= d; end
  end
endmodule
module top(input c1, input g1, input [3:0] d1, input c2, input g2, input [3:0] d2,
           input c3, output reg [3:0] q1, output reg [3:0] q2);
  wire t1, t2;
  wire [3:0] w1, w2;
  reg [2:0] s1 = 0, s2 = 0;
  source u1(c1, g1, d1, s1[2], t1, w1);
  source u2(c2, g2, d2, s2[2], t2, w2);
  always @(posedge c3) begin
    s1 <= {s1[1:0], t1};
    s2 <= {s2[1:0], t2};
    if (s1[2] != s1[1]) q1 <= w1;
    if (s2[2] != s2[1]) q2 <= w2;
  end
endmodule
