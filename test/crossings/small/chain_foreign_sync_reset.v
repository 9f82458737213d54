// expect: unsynchronized
// Both flops of a chain are synchronously cleared by a register of the sending clock, which reaches the last stage raw.

module top(input ca, input ra, input d, input cb, output reg [3:0] n = 0);
  reg rst_q, f;
  always @(posedge ca) begin rst_q <= ra; f <= d; end
  reg s1, s2;
  always @(posedge cb) begin
    s1 <= rst_q ? 1'b0 : f;
    s2 <= rst_q ? 1'b0 : s1;
    n <= n + s2;
  end
endmodule
