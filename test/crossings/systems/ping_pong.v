// expect: clean
// Ping-pong buffer in which the writer fills one bank while the reader drains the other, swapped by a toggle and its echo.

module top(
  input a_clk, input a_rst, input a_valid, output a_ready, input [15:0] a_data,
  input b_clk, input b_rst, input b_take, output reg b_valid, output reg b_last, output reg [15:0] b_data,
  output reg [7:0] b_blocks
);
  reg [15:0] ram [0:31];
  reg wbank, rbank;

  reg [3:0] wi;
  reg filled;
  reg rbank_1, rbank_2;
  assign a_ready = !filled;
  always @(posedge a_clk) if (a_valid && a_ready) ram[{wbank, wi}] <= a_data;
  always @(posedge a_clk) begin
    rbank_1 <= rbank;
    rbank_2 <= rbank_1;
  end
  always @(posedge a_clk)
    if (a_rst) begin
      wbank <= 1'b0;
      wi <= 0;
      filled <= 1'b0;
    end else if (filled) begin
      if (rbank_2 == wbank) begin
        wbank <= !wbank;
        filled <= 1'b0;
      end
    end else if (a_valid) begin
      wi <= wi + 4'd1;
      filled <= &wi;
    end

  reg [3:0] ri;
  reg wbank_1, wbank_2, wbank_3;
  wire fetch = wbank_2 != rbank && b_take;
  always @(posedge b_clk) begin
    wbank_1 <= wbank;
    wbank_2 <= wbank_1;
    wbank_3 <= wbank_2;
  end
  always @(posedge b_clk) if (fetch) b_data <= ram[{rbank, ri}];
  always @(posedge b_clk)
    if (b_rst) begin
      rbank <= 1'b0;
      ri <= 0;
      b_valid <= 1'b0;
      b_last <= 1'b0;
      b_blocks <= 0;
    end else begin
      b_valid <= fetch;
      b_last <= fetch && &ri;
      if (wbank_3 != wbank_2) b_blocks <= b_blocks + 8'd1;
      if (fetch) begin
        ri <= ri + 4'd1;
        if (&ri) rbank <= !rbank;
      end
    end
endmodule

// fault first-stage-fanout: The block counter detects the swap across the first two flops.
// - if (wbank_3 != wbank_2) b_blocks <= b_blocks + 8'd1;
// + if (wbank_1 != wbank_2) b_blocks <= b_blocks + 8'd1;

// fault divergence: The block counter has a chain of its own from the bank toggle.
// - reg [3:0] ri;
// + reg [3:0] ri; reg [2:0] sw; always @(posedge b_clk) sw <= b_rst ? 3'b000 : {sw[1:0], wbank};
// - if (wbank_3 != wbank_2) b_blocks <= b_blocks + 8'd1;
// + if (sw[2] != sw[1]) b_blocks <= b_blocks + 8'd1;

// fault unsynchronized: The writer swaps banks on the reader's own bank register.
// - if (rbank_2 == wbank) begin
// + if (rbank == wbank) begin
