// expect: clean
// SPI slave shifted by sck with chip select as its frame reset, handing received bytes to the system by a toggle and taking reply bytes by a word handshake.

module top(
  input por_n,
  input sck, input cs_n, input mosi, output reg miso,
  input clk, output reg [7:0] rx_byte, output reg rx_valid, output reg [7:0] rx_total,
  input [7:0] tx_byte, input tx_valid, output tx_ready
);
  // The master gives two idle sck edges after power-up.
  wire rst_n, spi_rst_n;
  rst_bridge u_sys(clk, por_n, rst_n);
  rst_bridge u_spi(sck, por_n, spi_rst_n);

  reg [2:0] bitn;
  reg [6:0] shift;
  reg [7:0] got, reply;
  reg got_t;
  wire last = bitn == 3'd7;
  always @(posedge sck or posedge cs_n)
    if (cs_n) bitn <= 3'd0;
    else      bitn <= bitn + 3'd1;
  always @(posedge sck) begin
    shift <= {shift[5:0], mosi};
    if (last) got <= {shift, mosi};
  end
  wire next_ok;
  wire [7:0] next_byte;
  word_link #(8) u_tx(clk, rst_n, tx_valid, tx_ready, tx_byte, sck, spi_rst_n, next_ok, last, next_byte);
  always @(posedge sck or negedge spi_rst_n)
    if (!spi_rst_n) begin
      got_t <= 1'b0; reply <= 8'hff;
    end else if (last) begin
      got_t <= ~got_t;
      reply <= next_ok ? next_byte : 8'hff;
    end
  always @(negedge sck) miso <= reply[~bitn];

  reg [2:0] seen;
  wire arrived = seen[2] ^ seen[1];
  always @(posedge clk or negedge rst_n)
    if (!rst_n) begin
      seen <= 3'b000; rx_valid <= 1'b0; rx_byte <= 0; rx_total <= 0;
    end else begin
      seen <= {seen[1:0], got_t};
      rx_valid <= arrived;
      if (arrived) rx_byte <= got;
      if (arrived) rx_total <= rx_total + 8'd1;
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

// fault logic-before-synchronizer: The end-of-byte decode of the bit counter is synchronized in place of the toggle.
// - wire arrived = seen[2] ^ seen[1];
// + wire arrived = seen[2] & ~seen[1];
// - seen <= {seen[1:0], got_t};
// + seen <= {seen[1:0], last};

// fault first-stage-fanout: The byte counter detects the toggle across the first two flops.
// - if (arrived) rx_total <= rx_total + 8'd1;
// + if (seen[1] ^ seen[0]) rx_total <= rx_total + 8'd1;
