// expect: clean
// Two-entry FIFO with register storage and one put toggle and one get toggle, holding at most one word in flight.

module top(
  input rst_n,
  input tx_clk, input tx_put, input [11:0] tx_word, output tx_rdy,
  input rx_clk, input rx_get, output reg [11:0] rx_word, output reg rx_new, output rx_rdy
);
  wire tx_rst_n, rx_rst_n;
  rst_bridge u0(tx_clk, rst_n, tx_rst_n);
  rst_bridge u1(rx_clk, rst_n, rx_rst_n);

  reg wsel, rsel;
  reg [11:0] slot0, slot1;
  reg rsel_a, rsel_b;
  wire put = tx_put & tx_rdy;
  assign tx_rdy = ~(wsel ^ rsel_b);
  always @(posedge tx_clk or negedge tx_rst_n)
    if (!tx_rst_n) {wsel, rsel_a, rsel_b} <= 3'b000;
    else begin
      wsel <= wsel ^ put;
      rsel_a <= rsel;
      rsel_b <= rsel_a;
    end
  always @(posedge tx_clk) begin
    if (put & ~wsel) slot0 <= tx_word;
    if (put &  wsel) slot1 <= tx_word;
  end

  reg wsel_a, wsel_b;
  wire get = rx_get & rx_rdy;
  assign rx_rdy = rsel ^ wsel_b;
  always @(posedge rx_clk or negedge rx_rst_n)
    if (!rx_rst_n) {rsel, wsel_a, wsel_b, rx_new} <= 4'b0000;
    else begin
      rsel <= rsel ^ get;
      wsel_a <= wsel;
      wsel_b <= wsel_a;
      rx_new <= get;
    end
  always @(posedge rx_clk)
    if (get) rx_word <= rsel ? slot1 : slot0;
endmodule

module rst_bridge #(parameter N = 2) (input clk, input in_n, output out_n);
  reg [N-1:0] sh;
  always @(posedge clk or negedge in_n)
    if (!in_n) sh <= {N{1'b0}};
    else       sh <= {sh[N-2:0], 1'b1};
  assign out_n = sh[N-1];
endmodule

// fault first-stage-fanout: The producer's ready flag reads both flops of the returning chain.
// - assign tx_rdy = ~(wsel ^ rsel_b);
// + assign tx_rdy = ~(wsel ^ rsel_b) | ~(wsel ^ rsel_a);

// fault logic-before-synchronizer: The get toggle's next value, not its register, feeds the chain.
// - rsel_a <= rsel;
// + rsel_a <= rsel ^ get;
