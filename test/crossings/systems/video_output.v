// expect: clean
// Video output with a pixel FIFO, a backlight word sent by handshake, and a frame-start toggle back to the system.

module top(
  input rst_n,
  input sys_clk, input px_valid, output px_ready, input [7:0] px,
  input tint_we, output tint_ready, input [5:0] tint, output reg [7:0] frame_count, output starved,
  input pix_clk, output reg hsync, output reg vsync, output reg [7:0] grey, output reg [5:0] backlight
);
  wire sys_n, pix_n;
  rst_bridge u_s(sys_clk, rst_n, sys_n);
  rst_bridge u_p(pix_clk, rst_n, pix_n);

  reg [9:0] col, row;
  wire line_end = col == 10'd799;
  wire frame_end = line_end && row == 10'd524;
  wire visible = col < 10'd640 && row < 10'd480;
  always @(posedge pix_clk or negedge pix_n)
    if (!pix_n) begin
      col <= 0; row <= 0; hsync <= 1'b0; vsync <= 1'b0;
    end else begin
      col <= line_end ? 10'd0 : col + 10'd1;
      if (line_end) row <= frame_end ? 10'd0 : row + 10'd1;
      hsync <= col >= 10'd656 && col < 10'd752;
      vsync <= row == 10'd490 || row == 10'd491;
    end

  wire have, new_tint;
  wire [7:0] pixel;
  wire [5:0] tint_p;
  stream_queue #(8, 4) u_px(sys_clk, sys_n, px_valid, px_ready, px, pix_clk, pix_n, have, visible, pixel);
  word_link #(6) u_tint(sys_clk, sys_n, tint_we, tint_ready, tint, pix_clk, pix_n, new_tint, frame_end, tint_p);

  reg dry;
  always @(posedge pix_clk or negedge pix_n)
    if (!pix_n) begin
      grey <= 0; backlight <= 0; dry <= 1'b0;
    end else begin
      grey <= visible && have ? pixel : 8'd0;
      if (frame_end && new_tint) backlight <= tint_p;
      if (frame_end) dry <= 1'b0;
      else if (visible && !have) dry <= 1'b1;
    end
  resync u_dry(sys_clk, sys_n, dry, starved);

  wire new_frame;
  event_link u_frame(pix_clk, pix_n, frame_end, sys_clk, sys_n, new_frame);
  always @(posedge sys_clk or negedge sys_n)
    if (!sys_n)         frame_count <= 0;
    else if (new_frame) frame_count <= frame_count + 8'd1;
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

module event_link(input sclk, input srst_n, input fire, input dclk, input drst_n, output fired);
  reg t;
  reg [2:0] s;
  always @(posedge sclk or negedge srst_n)
    if (!srst_n) t <= 1'b0;
    else         t <= t ^ fire;
  always @(posedge dclk or negedge drst_n)
    if (!drst_n) s <= 3'b000;
    else         s <= {s[1:0], t};
  assign fired = s[2] ^ s[1];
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

// fault reconvergence: Frames are counted only if the separately synchronized starvation flag is low, though it clears on the edge that flips the frame toggle.
// - else if (new_frame) frame_count <= frame_count + 8'd1;
// + else if (new_frame && !starved) frame_count <= frame_count + 8'd1;
