// expect: clean
// Interrupt controller with one level or toggle source from each of three unrelated peripheral clocks, with mask, pending bits and a priority encoder.

module top(
  input rst_n,
  input cpu_clk, input mask_we, input clear_we, input [2:0] wdata, output reg irq, output reg [1:0] vector,
  input tmr_clk, input net_clk, input net_eof, input adc_clk, input [7:0] sample
);
  wire cpu_n, tmr_n, net_n, adc_n;
  rst_bridge u0(cpu_clk, rst_n, cpu_n);
  rst_bridge u1(tmr_clk, rst_n, tmr_n);
  rst_bridge u2(net_clk, rst_n, net_n);
  rst_bridge u3(adc_clk, rst_n, adc_n);

  reg [9:0] ticks;
  always @(posedge tmr_clk or negedge tmr_n)
    if (!tmr_n) ticks <= 0;
    else        ticks <= ticks + 10'd1;

  reg [3:0] frames;
  always @(posedge net_clk or negedge net_n)
    if (!net_n)       frames <= 0;
    else if (net_eof) frames <= frames + 4'd1;

  reg [7:0] sample_q;
  reg hot;
  always @(posedge adc_clk or negedge adc_n)
    if (!adc_n) begin
      sample_q <= 0; hot <= 1'b0;
    end else begin
      sample_q <= sample;
      if (sample_q > 8'd200)      hot <= 1'b1;
      else if (sample_q < 8'd180) hot <= 1'b0;
    end

  wire [2:0] src;
  event_link u_tmr(tmr_clk, tmr_n, &ticks, cpu_clk, cpu_n, src[0]);
  event_link u_net(net_clk, net_n, net_eof && &frames, cpu_clk, cpu_n, src[1]);
  resync u_adc(cpu_clk, cpu_n, hot, src[2]);

  reg [2:0] mask, pending;
  wire [2:0] active = pending & mask;
  always @(posedge cpu_clk or negedge cpu_n)
    if (!cpu_n) begin
      mask <= 0; pending <= 0; irq <= 1'b0; vector <= 0;
    end else begin
      if (mask_we) mask <= wdata;
      pending <= (pending & ~(clear_we ? wdata : 3'b000)) | src;
      irq <= |active;
      casez (active)
        3'b1??: vector <= 2'd3;
        3'b01?: vector <= 2'd2;
        3'b001: vector <= 2'd1;
        default: vector <= 2'd0;
      endcase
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

// fault reset-release: The frame counter is reset by the timer domain's reset.
// - always @(posedge net_clk or negedge net_n)
// - if (!net_n)       frames <= 0;
// + always @(posedge net_clk or negedge tmr_n) if (!tmr_n)       frames <= 0;

// fault logic-before-synchronizer: The threshold comparator feeds the chain without its register.
// - resync u_adc(cpu_clk, cpu_n, hot, src[2]);
// + resync u_adc(cpu_clk, cpu_n, sample_q > 8'd200, src[2]);
