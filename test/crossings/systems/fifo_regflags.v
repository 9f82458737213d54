// expect: clean
// Gray-pointer FIFO split into modules, with registered flags and a combinational memory read that the consumer captures when not empty.

module top(
  input arst_n,
  input wclk, input wen, input [7:0] wdata, output wfull,
  input rclk, input ren, output reg [7:0] rword, output reg rstrobe, output rempty
);
  localparam A = 4;
  wire wrst_n, rrst_n;
  rst_bridge u_wrst(wclk, arst_n, wrst_n);
  rst_bridge u_rrst(rclk, arst_n, rrst_n);
  wire [A:0] wptr, rptr, wptr_r, rptr_w;
  wire [A-1:0] waddr, raddr;
  wire [7:0] head;
  resync #(A+1) u_w2r(.clk(rclk), .rst_n(rrst_n), .d(wptr), .q(wptr_r));
  resync #(A+1) u_r2w(.clk(wclk), .rst_n(wrst_n), .d(rptr), .q(rptr_w));
  fill_side  #(A) u_fill(wclk, wrst_n, wen, rptr_w, wptr, waddr, wfull);
  drain_side #(A) u_drain(rclk, rrst_n, ren, wptr_r, rptr, raddr, rempty);
  cells #(8, A) u_mem(wclk, wen & ~wfull, waddr, wdata, raddr, head);
  always @(posedge rclk) begin
    rstrobe <= ren & ~rempty;
    if (ren & ~rempty) rword <= head;
  end
endmodule

module cells #(parameter W = 8, A = 4) (
  input clk, input we, input [A-1:0] wa, input [W-1:0] wd, input [A-1:0] ra, output [W-1:0] rd
);
  reg [W-1:0] m [0:(1<<A)-1];
  always @(posedge clk) if (we) m[wa] <= wd;
  assign rd = m[ra];
endmodule

module fill_side #(parameter A = 4) (
  input clk, input rst_n, input inc, input [A:0] far, output [A:0] ptr, output [A-1:0] addr, output reg full
);
  reg [A:0] wb, wg;
  wire [A:0] wb_d = wb + (inc & ~full);
  wire [A:0] wg_d = wb_d ^ (wb_d >> 1);
  assign ptr = wg;
  assign addr = wb[A-1:0];
  always @(posedge clk or negedge rst_n)
    if (!rst_n) {wb, wg, full} <= 0;
    else begin
      wb <= wb_d;
      wg <= wg_d;
      full <= wg_d == {~far[A:A-1], far[A-2:0]};
    end
endmodule

module drain_side #(parameter A = 4) (
  input clk, input rst_n, input inc, input [A:0] far, output [A:0] ptr, output [A-1:0] addr, output reg empty
);
  reg [A:0] rb, rg;
  wire [A:0] rb_d = rb + (inc & ~empty);
  wire [A:0] rg_d = rb_d ^ (rb_d >> 1);
  assign ptr = rg;
  assign addr = rb[A-1:0];
  always @(posedge clk or negedge rst_n)
    if (!rst_n) begin
      rb <= 0; rg <= 0; empty <= 1'b1;
    end else begin
      rb <= rb_d;
      rg <= rg_d;
      empty <= rg_d == far;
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

// fault logic-before-synchronizer: The read pointer is converted to Gray code by gates that feed the chain directly.
// - assign ptr = rg;
// + assign ptr = rb ^ (rb >> 1);

// fault unsynchronized: The read pointer's chain is clocked by the read side, so the full flag sees a foreign value.
// - resync #(A+1) u_r2w(.clk(wclk), .rst_n(wrst_n), .d(rptr), .q(rptr_w));
// + resync #(A+1) u_r2w(.clk(rclk), .rst_n(rrst_n), .d(rptr), .q(rptr_w));

// fault reset-release: The read-side pointer logic is reset by the write side's synchronized reset.
// - drain_side #(A) u_drain(rclk, rrst_n, ren, wptr_r, rptr, raddr, rempty);
// + drain_side #(A) u_drain(rclk, wrst_n, ren, wptr_r, rptr, raddr, rempty);
