// expect: logic-before-synchronizer
// Two one-hot state bits are ORed into the chain, and the OR can drop out as one hands over to the other.

module top(input ca, input ra_n, input start, input stop, output idle, input cb, output running);
  reg [2:0] s;
  assign idle = s[0];
  always @(posedge ca, negedge ra_n)
    if (!ra_n) s <= 3'b001;
    else begin
      s[0] <= s[0] & ~start | s[2] & stop;
      s[1] <= s[0] & start;
      s[2] <= s[1] | s[2] & ~stop;
    end
  reg u, v;
  always @(posedge cb) begin v <= u; u <= |s[2:1]; end
  assign running = v;
endmodule
