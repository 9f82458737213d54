// expect: clean
// Pulse synchronizer with a busy flag, fed from a backlog counter so that no event is lost, and driving a retriggerable timer.

module top(
  input f_clk, input f_rst, input hit, output backlog_full,
  input s_clk, input s_rst, output reg [11:0] total, output lamp
);
  reg [5:0] backlog;
  wire busy, pulse;
  wire send = backlog != 0 && !busy;
  assign backlog_full = &backlog;
  always @(posedge f_clk)
    if (f_rst) backlog <= 0;
    else case ({hit && !backlog_full, send})
      2'b10: backlog <= backlog + 6'd1;
      2'b01: backlog <= backlog - 6'd1;
      default: ;
    endcase

  courier u(f_clk, f_rst, send, busy, s_clk, s_rst, pulse);

  reg [7:0] glow;
  assign lamp = glow != 0;
  always @(posedge s_clk)
    if (s_rst) begin
      total <= 0;
      glow <= 0;
    end else if (pulse) begin
      total <= total + 12'd1;
      glow <= 8'hff;
    end else if (lamp) glow <= glow - 8'd1;
endmodule

module courier #(parameter N = 3) (
  input ic, input ir, input i, output busy, input oc, input orst, output reg o
);
  reg level;
  reg [N-1:0] there, back;
  reg was;
  assign busy = level | back[N-1];
  always @(posedge ic)
    if (ir) begin
      level <= 1'b0;
      back <= 0;
    end else begin
      back <= {back[N-2:0], there[N-1]};
      if (back[N-1]) level <= 1'b0;
      else if (i)    level <= 1'b1;
    end
  always @(posedge oc)
    if (orst) begin
      there <= 0;
      was <= 1'b0;
      o <= 1'b0;
    end else begin
      there <= {there[N-2:0], level};
      was <= there[N-1];
      o <= there[N-1] & ~was;
    end
endmodule

// fault logic-before-synchronizer: The input pulse is ORed with the held level in front of the chain to save a cycle.
// - there <= {there[N-2:0], level};
// + there <= {there[N-2:0], level | i};

// fault unsynchronized: Busy also includes a register of the destination domain.
// - assign busy = level | back[N-1];
// + assign busy = level | back[N-1] | was;

// fault first-stage-fanout: Busy is the OR of every flop of the returning chain, the first included.
// - assign busy = level | back[N-1];
// + assign busy = level | (|back);
