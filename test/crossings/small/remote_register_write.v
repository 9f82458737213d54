// expect: clean
// A held address and datum write a far-side register array only on the synchronized request pulse.

module top(input ca, input we, input [1:0] a, input [7:0] d, output rdy, input cb, input [1:0] ra, output reg [7:0] rq);
  reg [9:0] cmd = 0;
  reg t = 0, k0 = 0, k1 = 0, s0 = 0, s1 = 0, s2 = 0;
  assign rdy = t == k1;
  always @(posedge ca) begin
    k0 <= s2; k1 <= k0;
    if (we & rdy) begin cmd <= {a, d}; t <= ~t; end
  end
  reg [7:0] file [0:3];
  always @(posedge cb) begin
    s0 <= t; s1 <= s0; s2 <= s1;
    if (s1 ^ s2) file[cmd[9:8]] <= cmd[7:0];
    rq <= file[ra];
  end
endmodule
