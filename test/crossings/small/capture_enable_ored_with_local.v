// expect: unsynchronized
// A local poll input is ORed into the capture enable, so the foreign word can be sampled while it changes.

module top(input ca, input ra, input put, input [7:0] d, output busy, input cb, input rb, input poll, output reg [11:0] sum);
  reg rq, a0, a1, r0, r1, r2, take, ak;
  reg [7:0] amount;
  assign busy = rq ^ a1;
  always @(posedge ca) begin
    {a1, a0} <= {a0, ak};
    if (put && !busy) begin amount <= d; rq <= !rq; end
    if (ra) {rq, a0, a1} <= 0;
  end
  always @(posedge cb) begin
    {r2, r1, r0} <= {r1, r0, rq};
    take <= r2 ^ r1;
    if (take || poll) sum <= sum + amount;
    if (take) ak <= r2;
    if (rb) {r0, r1, r2, take, ak, sum} <= 0;
  end
endmodule
