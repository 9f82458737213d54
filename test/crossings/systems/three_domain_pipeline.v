// expect: clean
// Samples pass from a converter clock through a FIFO to an averaging stage on a second clock and through a handshake to a serializer on a third.

module top(
  input rst_n,
  input adc_clk, input [9:0] adc, input adc_strobe,
  input dsp_clk, input dsp_pause, input dsp_invert,
  input ser_clk, output reg sdo, output reg frame, output overrun
);
  wire adc_n, dsp_n, ser_n;
  rst_bridge u_r0(adc_clk, rst_n, adc_n);
  rst_bridge u_r1(dsp_clk, adc_n, dsp_n);
  rst_bridge u_r2(ser_clk, dsp_n, ser_n);

  wire room, s_valid, m_ready;
  wire [9:0] s_data;
  reg dropped, m_valid;
  always @(posedge adc_clk or negedge adc_n)
    if (!adc_n) dropped <= 1'b0;
    else if (adc_strobe && !room) dropped <= 1'b1;
  wire s_ready = !m_valid && !dsp_pause;
  stream_queue #(10, 3) u_in(adc_clk, adc_n, adc_strobe, room, adc, dsp_clk, dsp_n, s_valid, s_ready, s_data);
  resync u_drop(ser_clk, ser_n, dropped, overrun);

  reg [11:0] sum;
  reg [1:0] n;
  always @(posedge dsp_clk or negedge dsp_n)
    if (!dsp_n) begin
      sum <= 0; n <= 0; m_valid <= 1'b0;
    end else if (s_valid && s_ready) begin
      sum <= (n == 0 ? 12'd0 : sum) + (s_data ^ {10{dsp_invert}});
      n <= n + 2'd1;
      m_valid <= &n;
    end else if (m_ready) m_valid <= 1'b0;

  wire w_valid;
  wire [11:0] word;
  reg [11:0] sh;
  reg [3:0] left;
  word_link #(12) u_out(dsp_clk, dsp_n, m_valid, m_ready, sum, ser_clk, ser_n, w_valid, left == 0, word);
  always @(posedge ser_clk or negedge ser_n)
    if (!ser_n) begin
      sh <= 0; left <= 0; sdo <= 1'b0; frame <= 1'b0;
    end else begin
      sdo <= sh[11];
      frame <= left != 0;
      if (left != 0) begin
        sh <= sh << 1; left <= left - 4'd1;
      end else if (w_valid) begin
        sh <= word; left <= 4'd12;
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

module rst_bridge #(parameter N = 2) (input clk, input in_n, output out_n);
  reg [N-1:0] sh;
  always @(posedge clk or negedge in_n)
    if (!in_n) sh <= {N{1'b0}};
    else       sh <= {sh[N-2:0], 1'b1};
  assign out_n = sh[N-1];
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

// fault reset-release: The serializer's reset bridge is clocked by the middle clock.
// - rst_bridge u_r2(ser_clk, dsp_n, ser_n);
// + rst_bridge u_r2(dsp_clk, dsp_n, ser_n);

// fault unsynchronized: The overrun flag is synchronized to the middle clock but used by the serializer.
// - resync u_drop(ser_clk, ser_n, dropped, overrun);
// + resync u_drop(dsp_clk, dsp_n, dropped, overrun);
// - frame <= left != 0;
// + frame <= left != 0 && !overrun;
