// expect: clean
// AXI-Stream FIFO with a two-stage output pipeline, where either side's reset asserts asynchronously on both sides and is released on each side's own clock.

module top #(parameter AW = 4, DW = 16) (
  input s_clk, input s_rst, input [DW-1:0] s_tdata, input s_tlast, input s_tvalid, output s_tready,
  input m_clk, input m_rst, output [DW-1:0] m_tdata, output m_tlast, output m_tvalid, input m_tready
);
  reg s_rst_q = 1'b1, m_rst_q = 1'b1;
  always @(posedge s_clk) s_rst_q <= s_rst;
  always @(posedge m_clk) m_rst_q <= m_rst;
  wire any_rst = s_rst_q | m_rst_q;
  reg [2:0] s_hold = 3'b111, m_hold = 3'b111;
  always @(posedge s_clk or posedge any_rst)
    if (any_rst) s_hold <= 3'b111;
    else         s_hold <= s_hold << 1;
  always @(posedge m_clk or posedge any_rst)
    if (any_rst) m_hold <= 3'b111;
    else         m_hold <= m_hold << 1;
  wire s_clr = s_hold[2];
  wire m_clr = m_hold[2];

  reg [DW:0] mem [0:2**AW-1];
  reg [AW:0] wr_bin, wr_code, rd_code_1, rd_code_2, wr_tmp;
  reg [AW:0] rd_bin, rd_code, wr_code_1, wr_code_2, rd_tmp;
  reg s_up;
  wire full = wr_code == (rd_code_2 ^ {2'b11, {AW-1{1'b0}}});
  wire empty = rd_code == wr_code_2;
  assign s_tready = s_up && !full;

  always @(posedge s_clk) if (s_tvalid && s_tready) mem[wr_bin[AW-1:0]] <= {s_tlast, s_tdata};
  always @(posedge s_clk or posedge s_clr)
    if (s_clr) begin
      wr_bin <= 0; wr_code <= 0; rd_code_1 <= 0; rd_code_2 <= 0; s_up <= 1'b0;
    end else begin
      s_up <= 1'b1;
      rd_code_1 <= rd_code;
      rd_code_2 <= rd_code_1;
      if (s_tvalid && s_tready) begin
        wr_tmp = wr_bin + 1;
        wr_bin <= wr_tmp;
        wr_code <= wr_tmp ^ (wr_tmp >> 1);
      end
    end

  reg [DW:0] pipe0, pipe1;
  reg [1:0] live;
  wire move1 = m_tready || !live[1];
  wire move0 = move1 || !live[0];
  always @(posedge m_clk) begin
    if (move0 && !empty) pipe0 <= mem[rd_bin[AW-1:0]];
    if (move1) pipe1 <= pipe0;
  end
  always @(posedge m_clk or posedge m_clr)
    if (m_clr) begin
      rd_bin <= 0; rd_code <= 0; wr_code_1 <= 0; wr_code_2 <= 0; live <= 2'b00;
    end else begin
      wr_code_1 <= wr_code;
      wr_code_2 <= wr_code_1;
      if (move1) live[1] <= live[0];
      if (move0) live[0] <= !empty;
      if (move0 && !empty) begin
        rd_tmp = rd_bin + 1;
        rd_bin <= rd_tmp;
        rd_code <= rd_tmp ^ (rd_tmp >> 1);
      end
    end
  assign {m_tlast, m_tdata} = pipe1;
  assign m_tvalid = live[1];
endmodule

// fault multi-bit: The write pointer crosses in binary and is Gray-coded only after the chain.
// - wire empty = rd_code == wr_code_2;
// + wire empty = rd_code == (wr_code_2 ^ (wr_code_2 >> 1));
// - wr_code_1 <= wr_code;
// + wr_code_1 <= wr_bin;

// fault reset-release: The output side's asynchronous clear also takes the input side's reset register directly.
// - wire m_clr = m_hold[2];
// + wire m_clr = m_hold[2] | s_rst_q;

// fault first-stage-fanout: The full flag also compares against the first rank of the read pointer's chain.
// - wire full = wr_code == (rd_code_2 ^ {2'b11, {AW-1{1'b0}}});
// + wire full = wr_code == (rd_code_2 ^ {2'b11, {AW-1{1'b0}}}) || wr_code == (rd_code_1 ^ {2'b11, {AW-1{1'b0}}});
