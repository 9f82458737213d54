// expect: clean
// FIFO with fill levels on both sides, almost-full and almost-empty thresholds, and a sticky overflow flag that is passed to the reader's port.

module top #(parameter A = 5, HIGH = 28, LOW = 3) (
  input wclk, input wrst_n, input push, input [9:0] wdata,
  output full, output reg almost_full, output [A:0] wlevel,
  input rclk, input rrst_n, input pop, output reg [9:0] rdata,
  output empty, output reg almost_empty, output [A:0] rlevel, output overflowed
);
  function automatic [A:0] to_code(input [A:0] b);
    to_code = b ^ (b >> 1);
  endfunction
  function automatic [A:0] from_code(input [A:0] g);
    integer k;
    begin
      from_code[A] = g[A];
      for (k = A - 1; k >= 0; k = k - 1) from_code[k] = from_code[k+1] ^ g[k];
    end
  endfunction

  reg [9:0] mem [0:(1<<A)-1];
  reg [A:0] wb, wg, rb, rg;
  wire [A:0] wg_r, rg_w;
  genvar i;
  generate for (i = 0; i <= A; i = i + 1) begin : lane
    resync u_fwd(rclk, rrst_n, wg[i], wg_r[i]);
    resync u_rev(wclk, wrst_n, rg[i], rg_w[i]);
  end endgenerate

  reg lost;
  assign wlevel = wb - from_code(rg_w);
  assign full = wlevel[A];
  always @(posedge wclk) if (push && !full) mem[wb[A-1:0]] <= wdata;
  always @(posedge wclk or negedge wrst_n)
    if (!wrst_n) begin
      wb <= 0; wg <= 0; almost_full <= 1'b0; lost <= 1'b0;
    end else begin
      almost_full <= wlevel >= HIGH;
      if (push && full) lost <= 1'b1;
      if (push && !full) begin
        wb <= wb + 1'b1;
        wg <= to_code(wb + 1'b1);
      end
    end
  resync u_lost(rclk, rrst_n, lost, overflowed);

  assign rlevel = from_code(wg_r) - rb;
  assign empty = rlevel == 0;
  always @(posedge rclk) if (pop && !empty) rdata <= mem[rb[A-1:0]];
  always @(posedge rclk or negedge rrst_n)
    if (!rrst_n) begin
      rb <= 0; rg <= 0; almost_empty <= 1'b1;
    end else begin
      almost_empty <= rlevel <= LOW;
      if (pop && !empty) begin
        rb <= rb + 1'b1;
        rg <= to_code(rb + 1'b1);
      end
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

// fault multi-bit: A flush input makes the read pointer jump to the write pointer, changing many Gray bits at once.
// - input rclk, input rrst_n, input pop, output reg [9:0] rdata,
// + input rclk, input rrst_n, input pop, input flush, output reg [9:0] rdata,
// - if (pop && !empty) begin
// + if (flush) begin rb <= from_code(wg_r); rg <= wg_r; end else if (pop && !empty) begin

// fault unsynchronized: The almost-empty flag is computed from the write side's level.
// - almost_empty <= rlevel <= LOW;
// + almost_empty <= wlevel <= LOW;
