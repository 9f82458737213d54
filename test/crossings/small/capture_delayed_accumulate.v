// expect: clean
// A held word is added into an accumulator under a registered copy of the synchronized request pulse, and acknowledged afterwards.

module top(input ca, input ra, input put, input [7:0] d, output busy, input cb, input rb, output reg [11:0] sum);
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
    if (take) begin sum <= sum + amount; ak <= r2; end
    if (rb) {r0, r1, r2, take, ak, sum} <= 0;
  end
endmodule
