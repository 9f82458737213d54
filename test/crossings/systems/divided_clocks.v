// expect: clean
// A decimator whose data moves freely among a master clock, ripple-divided clocks, a programmable registered divider and a latch-gated clock.

module top(
  input clk, input rst_n, input [7:0] x, input [3:0] ratio, input mac_on,
  output reg [15:0] y, output reg [9:0] slow_y
);
  reg half, quarter;
  always @(posedge clk or negedge rst_n)
    if (!rst_n) half <= 1'b0;
    else        half <= ~half;
  always @(posedge half or negedge rst_n)
    if (!rst_n) quarter <= 1'b0;
    else        quarter <= ~quarter;

  reg [3:0] div, ratio_q;
  reg slow;
  always @(posedge clk or negedge rst_n)
    if (!rst_n) begin
      div <= 0; slow <= 1'b0; ratio_q <= 0;
    end else if (div == ratio_q) begin
      div <= 0; slow <= ~slow; ratio_q <= ratio;
    end else div <= div + 4'd1;
  wire slow_clk = slow;

  reg [7:0] x0, x1;
  reg on;
  always @(posedge clk) begin
    x0 <= x;
    x1 <= x0;
    on <= mac_on;
  end
  reg [8:0] p0, p1;
  always @(posedge half) begin
    p0 <= x0 + x1;
    p1 <= p0;
  end
  reg [9:0] q0;
  always @(posedge quarter) q0 <= p0 + p1;

  wire mac_clk;
  icg u_gate(clk, on, mac_clk);
  reg [15:0] acc;
  always @(posedge mac_clk or negedge rst_n)
    if (!rst_n) acc <= 0;
    else        acc <= acc - (acc >> 4) + q0;

  reg [15:0] acc_n;
  always @(negedge clk) acc_n <= acc;
  always @(posedge clk) y <= acc_n;
  always @(posedge slow_clk) slow_y <= q0 ^ acc[15:6];
endmodule

module icg(input clk, input en, output gclk);
  reg held;
  always @* if (!clk) held = en;
  assign gclk = clk & held;
endmodule

// fault clock-glitch: A plain multiplexer bypasses the divider when the ratio is zero.
// - wire slow_clk = slow;
// + wire slow_clk = ratio_q == 0 ? clk : slow;

// fault clock-glitch: The slow clock is the divider's terminal-count comparison.
// - wire slow_clk = slow;
// + wire slow_clk = div == ratio_q;
