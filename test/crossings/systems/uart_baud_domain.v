// expect: clean
// UART whose serial engines run on a separate 16x baud clock, with a handshake for transmit bytes, a FIFO for received bytes and a toggle for framing errors.

module top(
  input rst_n,
  input clk, input tx_valid, output tx_ready, input [7:0] tx_data,
  output rx_valid, input rx_ready, output [7:0] rx_data, output reg [3:0] errors, output sending,
  input baud_clk, input rxd, output txd
);
  wire sys_n, baud_n;
  rst_bridge u_sys(clk, rst_n, sys_n);
  rst_bridge u_baud(baud_clk, rst_n, baud_n);

  wire t_valid;
  wire [7:0] t_byte;
  reg [9:0] t_shift;
  reg [7:0] t_time;
  reg t_busy;
  word_link #(8) u_tx(clk, sys_n, tx_valid, tx_ready, tx_data, baud_clk, baud_n, t_valid, !t_busy, t_byte);
  assign txd = t_shift[0];
  always @(posedge baud_clk or negedge baud_n)
    if (!baud_n) begin
      t_shift <= 10'h3ff; t_time <= 0; t_busy <= 1'b0;
    end else if (t_busy) begin
      t_time <= t_time + 8'd1;
      if (&t_time[3:0]) t_shift <= {1'b1, t_shift[9:1]};
      if (t_time == 8'd159) t_busy <= 1'b0;
    end else if (t_valid) begin
      t_shift <= {1'b1, t_byte, 1'b0}; t_time <= 0; t_busy <= 1'b1;
    end
  resync u_busy(clk, sys_n, t_busy, sending);

  reg [1:0] line;
  reg [7:0] r_time, r_shift;
  reg r_busy, r_good, r_bad;
  always @(posedge baud_clk or negedge baud_n)
    if (!baud_n) begin
      line <= 2'b11; r_time <= 0; r_shift <= 0; {r_busy, r_good, r_bad} <= 3'b000;
    end else begin
      line <= {line[0], rxd};
      {r_good, r_bad} <= 2'b00;
      r_time <= r_busy ? r_time + 8'd1 : 8'd0;
      if (!r_busy) r_busy <= !line[1];
      else if (r_time == 8'd151) begin
        r_busy <= 1'b0; r_good <= line[1]; r_bad <= !line[1];
      end else if (r_time[3:0] == 4'd7) r_shift <= {line[1], r_shift[7:1]};
    end
  stream_queue #(8, 3) u_rx(baud_clk, baud_n, r_good, , r_shift, clk, sys_n, rx_valid, rx_ready, rx_data);

  wire framing;
  event_link u_err(baud_clk, baud_n, r_bad, clk, sys_n, framing);
  always @(posedge clk or negedge sys_n)
    if (!sys_n) errors <= 0;
    else if (framing && !(&errors)) errors <= errors + 4'd1;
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

// fault logic-before-synchronizer: The busy status is the OR of two baud-side registers, fed straight to the chain.
// - resync u_busy(clk, sys_n, t_busy, sending);
// + resync u_busy(clk, sys_n, t_busy | t_valid, sending);

// fault unsynchronized: The error counter counts the baud-side pulse directly.
// - else if (framing && !(&errors)) errors <= errors + 4'd1;
// + else if (r_bad && !(&errors)) errors <= errors + 4'd1;

// fault reconvergence: Byte-waiting and shifter-busy, which hand over on the same edge, are synchronized separately and ORed into one status.
// - resync u_busy(clk, sys_n, t_busy, sending);
// + wire b0, b1; reg any; resync u_b0(clk, sys_n, t_busy, b0); resync u_b1(clk, sys_n, t_valid, b1); always @(posedge clk) any <= b0 | b1; assign sending = any;
