// expect: clean
// First-word-fall-through FIFO made of a standard-read core with delayed Gray pointers and a prefetch stage with a skid register.

module top(
  input wr_clk, input wr_rst, input wr_en, input [17:0] din, output full,
  input rd_clk, input rd_rst, input rd_en, output reg [17:0] dout, output empty
);
  wire core_empty;
  wire [17:0] core_q;
  reg core_v, skid_v, dout_v;
  reg [17:0] skid;
  wire load = (skid_v || core_v) && (rd_en || !dout_v);
  wire spill = core_v && (skid_v == load);
  wire core_rd = !core_empty && !(core_v && skid_v && dout_v);
  assign empty = !dout_v;
  core #(18, 5) u_core(wr_clk, wr_rst, wr_en, din, full, rd_clk, rd_rst, core_rd, core_q, core_empty);
  always @(posedge rd_clk) begin
    if (spill) skid <= core_q;
    if (load) dout <= skid_v ? skid : core_q;
    if (rd_rst) {core_v, skid_v, dout_v} <= 3'b000;
    else begin
      core_v <= core_rd || (core_v && !spill && !load);
      skid_v <= spill || (skid_v && !load);
      dout_v <= load || (dout_v && !rd_en);
    end
  end
endmodule

module core #(parameter W = 8, A = 4) (
  input wc, input wr, input we, input [W-1:0] d, output full,
  input rc, input rr, input re, output reg [W-1:0] q, output empty
);
  reg [W-1:0] ram [0:(1<<A)-1];
  reg [A:0] wcnt, rcnt;
  wire [A:0] wcnt_r, rcnt_w;
  count_link #(A+1) u_w(wc, wr, wcnt, rc, rr, wcnt_r);
  count_link #(A+1) u_r(rc, rr, rcnt, wc, wr, rcnt_w);
  assign full = wcnt == {~rcnt_w[A], rcnt_w[A-1:0]};
  assign empty = rcnt == wcnt_r;
  always @(posedge wc) begin
    if (we && !full) ram[wcnt[A-1:0]] <= d;
    if (wr) wcnt <= 0;
    else if (we && !full) wcnt <= wcnt + 1'b1;
  end
  always @(posedge rc) begin
    if (re && !empty) q <= ram[rcnt[A-1:0]];
    if (rr) rcnt <= 0;
    else if (re && !empty) rcnt <= rcnt + 1'b1;
  end
endmodule

module count_link #(parameter N = 5) (
  input sc, input sr, input [N-1:0] value, input dc, input dr, output reg [N-1:0] copy
);
  reg [N-1:0] code, a, b;
  integer i;
  always @(posedge sc) code <= sr ? {N{1'b0}} : value ^ (value >> 1);
  always @(posedge dc)
    if (dr) {a, b, copy} <= 0;
    else begin
      a <= code;
      b <= a;
      for (i = 0; i < N; i = i + 1) copy[i] <= ^(b >> i);
    end
endmodule

// fault multi-bit: The read counter can step by two to drop a word, so its Gray code can change in two bits.
// - input rd_clk, input rd_rst, input rd_en, output reg [17:0] dout, output empty
// + input rd_clk, input rd_rst, input rd_en, input rd_drop, output reg [17:0] dout, output empty
// - core #(18, 5) u_core(wr_clk, wr_rst, wr_en, din, full, rd_clk, rd_rst, core_rd, core_q, core_empty);
// + core #(18, 5) u_core(wr_clk, wr_rst, wr_en, din, full, rd_clk, rd_rst, core_rd, rd_drop, core_q, core_empty);
// - input rc, input rr, input re, output reg [W-1:0] q, output empty
// + input rc, input rr, input re, input drop, output reg [W-1:0] q, output empty
// - else if (re && !empty) rcnt <= rcnt + 1'b1;
// + else if (re && !empty) rcnt <= rcnt + ((drop && rcnt + 1'b1 != wcnt_r) ? 2'd2 : 2'd1);
