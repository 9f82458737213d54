// expect: clean
// An always-on clock requests power-up of a peripheral through a synchronized level that drives nested latched clock gates, and collects results by a handshake.

module top(
  input rst_n,
  input aon_clk, input want, output awake, output reg [15:0] last, output reg [3:0] results,
  input fast_clk, input [7:0] feed, input feed_valid
);
  wire aon_n, fast_n;
  rst_bridge u_a(aon_clk, rst_n, aon_n);
  rst_bridge u_f(fast_clk, rst_n, fast_n);

  reg power;
  always @(posedge aon_clk or negedge aon_n)
    if (!aon_n) power <= 1'b0;
    else        power <= want;
  wire power_f;
  resync u_power(fast_clk, fast_n, power, power_f);
  reg running;
  always @(posedge fast_clk or negedge fast_n)
    if (!fast_n) running <= 1'b0;
    else         running <= power_f;
  resync u_awake(aon_clk, aon_n, running, awake);

  reg [7:0] byte_q;
  reg byte_v;
  always @(posedge fast_clk) {byte_v, byte_q} <= {feed_valid, feed};
  wire blk_clk, sum_clk;
  icg u_blk(fast_clk, running, blk_clk);
  icg u_sum(blk_clk, byte_v, sum_clk);

  reg [7:0] lo, hi;
  always @(posedge sum_clk or negedge fast_n)
    if (!fast_n) {hi, lo} <= 16'd0;
    else begin
      lo <= lo + byte_q;
      hi <= hi + lo;
    end
  reg [7:0] age;
  always @(posedge blk_clk or negedge fast_n)
    if (!fast_n) age <= 0;
    else         age <= age + 8'd1;

  wire got;
  wire [15:0] word;
  word_link #(16) u_res(blk_clk, fast_n, &age, , {hi, lo}, aon_clk, aon_n, got, 1'b1, word);
  always @(posedge aon_clk or negedge aon_n)
    if (!aon_n) begin
      last <= 0; results <= 0;
    end else if (got) begin
      last <= word; results <= results + 4'd1;
    end
endmodule

module resync #(parameter W = 1) (input clk, input rst_n, input [W-1:0] d, output reg [W-1:0] q);
  reg [W-1:0] m;
  always @(posedge clk or negedge rst_n)
    if (!rst_n) begin
      m <= {W{1'b0}};
      q <= {W{1'b0}};
    end else begin
      m <= d;
      q <= m;
    end
endmodule

module rst_bridge #(parameter N = 2) (input clk, input in_n, output out_n);
  reg [N-1:0] sh;
  always @(posedge clk or negedge in_n)
    if (!in_n) sh <= {N{1'b0}};
    else       sh <= {sh[N-2:0], 1'b1};
  assign out_n = sh[N-1];
endmodule

module icg(input clk, input en, output gclk);
  reg held;
  always @* if (!clk) held = en;
  assign gclk = clk & held;
endmodule

module word_link #(parameter W = 8) (
  input sclk, input srst_n, input svalid, output sready, input [W-1:0] sdata,
  input dclk, input drst_n, output reg dvalid, input dready, output reg [W-1:0] ddata
);
  reg req, ack;
  reg [W-1:0] hold;
  wire req_d, ack_s;
  resync u_req(dclk, drst_n, req, req_d);
  resync u_ack(sclk, srst_n, ack, ack_s);
  assign sready = req == ack_s;
  always @(posedge sclk or negedge srst_n)
    if (!srst_n) begin
      req <= 1'b0; hold <= 0;
    end else if (svalid && sready) begin
      req <= !req; hold <= sdata;
    end
  always @(posedge dclk or negedge drst_n)
    if (!drst_n) begin
      ack <= 1'b0; dvalid <= 1'b0; ddata <= 0;
    end else if (req_d != ack && (!dvalid || dready)) begin
      ack <= !ack; dvalid <= 1'b1; ddata <= hold;
    end else if (dready) dvalid <= 1'b0;
endmodule

// fault clock-glitch: The inner clock gate is a bare AND with a rising-edge register.
// - icg u_sum(blk_clk, byte_v, sum_clk);
// + assign sum_clk = blk_clk & byte_v;

// fault unsynchronized: The outer gate's latch takes the always-on request without its chain.
// - icg u_blk(fast_clk, running, blk_clk);
// + icg u_blk(fast_clk, power, blk_clk);
