// expect: clean
// AXI-Lite register slave behind five FIFOs, which joins the address and data channels after they have crossed.

module top(
  input aresetn, input aclk, input core_clk,
  input awvalid, output awready, input [1:0] awaddr,
  input wvalid, output wready, input [15:0] wdata,
  output bvalid, input bready, output [1:0] bresp,
  input arvalid, output arready, input [1:0] araddr,
  output rvalid, input rready, output [15:0] rdata,
  output reg pwm
);
  wire an, cn;
  rst_bridge u_a(aclk, aresetn, an);
  rst_bridge u_c(core_clk, aresetn, cn);
  wire aw_v, w_v, b_r, ar_v, r_r;
  wire [1:0] wa, ra;
  wire [15:0] wd;
  reg [15:0] period, duty, count;
  wire write = aw_v && w_v && b_r;
  wire read = ar_v && r_r;
  wire [15:0] rd = ra == 2'd0 ? period : ra == 2'd1 ? duty : count;
  stream_queue #(2)  u_aw(aclk, an, awvalid, awready, awaddr, core_clk, cn, aw_v, write, wa);
  stream_queue #(16) u_w(aclk, an, wvalid, wready, wdata, core_clk, cn, w_v, write, wd);
  stream_queue #(2)  u_b(core_clk, cn, write, b_r, {wa[1], 1'b0}, aclk, an, bvalid, bready, bresp);
  stream_queue #(2)  u_ar(aclk, an, arvalid, arready, araddr, core_clk, cn, ar_v, read, ra);
  stream_queue #(16) u_r(core_clk, cn, read, r_r, rd, aclk, an, rvalid, rready, rdata);
  always @(posedge core_clk or negedge cn)
    if (!cn) begin
      period <= 16'hffff; duty <= 0; count <= 0; pwm <= 1'b0;
    end else begin
      if (write && wa == 2'd0) period <= wd;
      if (write && wa == 2'd1) duty <= wd;
      count <= count >= period ? 16'd0 : count + 16'd1;
      pwm <= count < duty;
    end
endmodule

module rst_bridge #(parameter N = 2) (input clk, input in_n, output out_n);
  reg [N-1:0] sh;
  always @(posedge clk or negedge in_n)
    if (!in_n) sh <= {N{1'b0}};
    else       sh <= {sh[N-2:0], 1'b1};
  assign out_n = sh[N-1];
endmodule

module stream_queue #(parameter W = 8, A = 2) (
  input iclk, input irst_n, input ivalid, output iready, input [W-1:0] idata,
  input oclk, input orst_n, output reg ovalid, input oready, output reg [W-1:0] odata
);
  reg [W-1:0] store [0:(1<<A)-1];
  reg [A:0] ib, ig, ob, og;
  wire [A:0] ig_o, og_i;
  resync #(A+1) u_i2o(oclk, orst_n, ig, ig_o);
  resync #(A+1) u_o2i(iclk, irst_n, og, og_i);
  wire [A:0] ib1 = ib + 1'b1, ob1 = ob + 1'b1;
  assign iready = (ig ^ og_i) != (3 << (A-1));
  wire fetch = og != ig_o && (!ovalid || oready);
  always @(posedge iclk) if (ivalid && iready) store[ib[A-1:0]] <= idata;
  always @(posedge iclk or negedge irst_n)
    if (!irst_n) begin
      ib <= 0; ig <= 0;
    end else if (ivalid && iready) begin
      ib <= ib1; ig <= ib1 ^ (ib1 >> 1);
    end
  always @(posedge oclk) if (fetch) odata <= store[ob[A-1:0]];
  always @(posedge oclk or negedge orst_n)
    if (!orst_n) begin
      ob <= 0; og <= 0; ovalid <= 1'b0;
    end else if (fetch) begin
      ob <= ob1; og <= ob1 ^ (ob1 >> 1); ovalid <= 1'b1;
    end else if (oready) ovalid <= 1'b0;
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

// fault unsynchronized: The input half of the read-data FIFO is clocked by the bus clock although the core feeds it.
// - stream_queue #(16) u_r(core_clk, cn, read, r_r, rd, aclk, an, rvalid, rready, rdata);
// + stream_queue #(16) u_r(aclk, an, read, r_r, rd, aclk, an, rvalid, rready, rdata);
