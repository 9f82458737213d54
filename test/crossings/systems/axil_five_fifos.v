// expect: clean
// AXI-Lite clock crossing made of five independent FIFOs, one per channel, between two ports.

module top(
  input aresetn, input s_clk, input m_clk,
  input s_awvalid, output s_awready, input [7:0] s_awaddr,
  input s_wvalid, output s_wready, input [15:0] s_wdata, input [1:0] s_wstrb,
  output s_bvalid, input s_bready, output [1:0] s_bresp,
  input s_arvalid, output s_arready, input [7:0] s_araddr,
  output s_rvalid, input s_rready, output [15:0] s_rdata, output [1:0] s_rresp,
  output m_awvalid, input m_awready, output [7:0] m_awaddr,
  output m_wvalid, input m_wready, output [15:0] m_wdata, output [1:0] m_wstrb,
  input m_bvalid, output m_bready, input [1:0] m_bresp,
  output m_arvalid, input m_arready, output [7:0] m_araddr,
  input m_rvalid, output m_rready, input [15:0] m_rdata, input [1:0] m_rresp,
  output reg s_reading
);
  wire sn, mn;
  rst_bridge u_s(s_clk, aresetn, sn);
  rst_bridge u_m(m_clk, aresetn, mn);
  stream_queue #(8) u_aw(s_clk, sn, s_awvalid, s_awready, s_awaddr,
                         m_clk, mn, m_awvalid, m_awready, m_awaddr);
  stream_queue #(18) u_w(s_clk, sn, s_wvalid, s_wready, {s_wstrb, s_wdata},
                         m_clk, mn, m_wvalid, m_wready, {m_wstrb, m_wdata});
  stream_queue #(2) u_b(m_clk, mn, m_bvalid, m_bready, m_bresp,
                        s_clk, sn, s_bvalid, s_bready, s_bresp);
  stream_queue #(8) u_ar(s_clk, sn, s_arvalid, s_arready, s_araddr,
                         m_clk, mn, m_arvalid, m_arready, m_araddr);
  stream_queue #(18) u_r(m_clk, mn, m_rvalid, m_rready, {m_rresp, m_rdata},
                         s_clk, sn, s_rvalid, s_rready, {s_rresp, s_rdata});
  always @(posedge s_clk) s_reading <= s_arvalid || s_rvalid;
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

// fault unsynchronized: The read activity flag samples a valid bit of the far side.
// - always @(posedge s_clk) s_reading <= s_arvalid || s_rvalid;
// + always @(posedge s_clk) s_reading <= s_arvalid || m_arvalid || s_rvalid;

// fault reset-release: The output half of the write-response FIFO takes the other side's reset.
// - s_clk, sn, s_bvalid, s_bready, s_bresp);
// + s_clk, mn, s_bvalid, s_bready, s_bresp);
