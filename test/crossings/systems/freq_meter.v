// expect: clean
// Frequency meter for two clocks, each counted in Gray code, sampled by the reference clock and differenced once per window.

module top(
  input ref_clk, input ref_rst, input [1:0] probe_clk,
  output [23:0] rates, output [1:0] stopped, output reg fresh
);
  reg [9:0] window;
  reg tick;
  always @(posedge ref_clk)
    if (ref_rst) begin
      window <= 0; tick <= 1'b0; fresh <= 1'b0;
    end else begin
      tick <= window == 10'd999;
      window <= window == 10'd999 ? 10'd0 : window + 10'd1;
      fresh <= tick;
    end
  genvar n;
  generate for (n = 0; n < 2; n = n + 1) begin : ch
    meter #(12) u(probe_clk[n], ref_clk, ref_rst, tick, rates[12*n +: 12], stopped[n]);
  end endgenerate
endmodule

module meter #(parameter W = 12) (
  input probe, input clk, input rst, input tick, output reg [W-1:0] rate, output reg stopped
);
  reg [1:0] pre = 0;
  reg [W-1:0] edges = 0, coded = 0;
  always @(posedge probe) begin
    pre <= pre + 2'd1;
    if (&pre) edges <= edges + 1'b1;
    coded <= edges ^ (edges >> 1);
  end

  reg [W-1:0] r0 = 0, r1 = 0, now = 0, before_q = 0;
  wire [W-1:0] plain;
  genvar i;
  generate for (i = 0; i < W; i = i + 1) begin : dec
    assign plain[i] = ^r1[W-1:i];
  end endgenerate
  always @(posedge clk) begin
    r0 <= coded;
    r1 <= r0;
    now <= plain;
  end
  always @(posedge clk)
    if (rst) begin
      rate <= 0;
      stopped <= 1'b0;
    end else if (tick) begin
      before_q <= now;
      rate <= now - before_q;
      stopped <= now == before_q;
    end
endmodule

// fault logic-before-synchronizer: The Gray encoder feeds the reference-side flops with no register between.
// - r0 <= coded;
// + r0 <= edges ^ (edges >> 1);

// fault clock-glitch: The edge counter is clocked by a decode of the two prescaler bits.
// - if (&pre) edges <= edges + 1'b1;
// + end wire carry = &pre; always @(posedge carry) begin edges <= edges + 1'b1;

// fault multi-bit: The edge counter wraps at 3000, where its Gray code changes in several bits.
// - if (&pre) edges <= edges + 1'b1;
// + if (&pre) edges <= edges == 2999 ? {W{1'b0}} : edges + 1'b1;
