// expect: clean
// Next-state-style FIFO whose pointers exist only in Gray code and address the memory directly.

module top(
  input clkw, input resetw, input wr, input [7:0] w_data, output full,
  input clkr, input resetr, input rd, output reg [7:0] r_data, output empty
);
  wire [3:0] wp, rp;
  wire [2:0] wa, ra;
  reg [3:0] rp_1, rp_2, wp_1, wp_2;
  wire do_wr = wr & ~full, do_rd = rd & ~empty;
  walker u_w(.clk(clkw), .reset(resetw), .step(do_wr), .ptr(wp), .addr(wa));
  walker u_r(.clk(clkr), .reset(resetr), .step(do_rd), .ptr(rp), .addr(ra));

  always @(posedge clkw, posedge resetw)
    if (resetw) begin
      rp_1 <= 4'h0;
      rp_2 <= 4'h0;
    end else begin
      rp_1 <= rp;
      rp_2 <= rp_1;
    end
  always @(posedge clkr, posedge resetr)
    if (resetr) begin
      wp_1 <= 4'h0;
      wp_2 <= 4'h0;
    end else begin
      wp_1 <= wp;
      wp_2 <= wp_1;
    end
  assign full = rp_2[3] != wp[3] && {rp_2[3] ^ rp_2[2], rp_2[1:0]} == wa;
  assign empty = wp_2 == rp;

  reg [63:0] flat;
  always @(posedge clkw) if (do_wr) flat[wa*8 +: 8] <= w_data;
  always @(posedge clkr) if (do_rd) r_data <= flat[ra*8 +: 8];
endmodule

module walker(input clk, input reset, input step, output reg [3:0] ptr, output [2:0] addr);
  reg [3:0] nxt;
  always @*
    case (ptr)
      4'h0: nxt = 4'h1;
      4'h1: nxt = 4'h3;
      4'h3: nxt = 4'h2;
      4'h2: nxt = 4'h6;
      4'h6: nxt = 4'h7;
      4'h7: nxt = 4'h5;
      4'h5: nxt = 4'h4;
      4'h4: nxt = 4'hc;
      4'hc: nxt = 4'hd;
      4'hd: nxt = 4'hf;
      4'hf: nxt = 4'he;
      4'he: nxt = 4'ha;
      4'ha: nxt = 4'hb;
      4'hb: nxt = 4'h9;
      4'h9: nxt = 4'h8;
      default: nxt = 4'h0;
    endcase
  always @(posedge clk, posedge reset)
    if (reset)     ptr <= 4'h0;
    else if (step) ptr <= nxt;
  assign addr = {ptr[3] ^ ptr[2], ptr[1:0]};
endmodule

// fault unsynchronized: The full flag takes its wrap bit from the unsynchronized read pointer.
// - assign full = rp_2[3] != wp[3] && {rp_2[3] ^ rp_2[2], rp_2[1:0]} == wa;
// + assign full = rp[3] != wp[3] && {rp_2[3] ^ rp_2[2], rp_2[1:0]} == wa;

// fault clock-glitch: The storage is clocked by the write clock ANDed with the write strobe.
// - always @(posedge clkw) if (do_wr) flat[wa*8 +: 8] <= w_data;
// + wire wck = clkw & do_wr; always @(posedge wck) flat[wa*8 +: 8] <= w_data;

// fault multi-bit: Two entries of the pointer's successor table are exchanged, so some steps change two bits.
// - 4'he: nxt = 4'ha;
// - 4'ha: nxt = 4'hb;
// - 4'hb: nxt = 4'h9;
// + 4'he: nxt = 4'hb; 4'ha: nxt = 4'h9; 4'hb: nxt = 4'ha;
