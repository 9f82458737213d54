// expect: clean
// Link statistics are continuously snapshotted and carried to the management clock by a self-restarting toggle loop, beside one independent alarm level.

module top(
  input line_clk, input line_rst, input good, input bad, input [1:0] speed,
  input mgmt_clk, input mgmt_rst, input [1:0] sel, output reg [11:0] value, output alarm
);
  reg [11:0] goods;
  reg [7:0] bads;
  reg [1:0] mode;
  reg trouble;
  always @(posedge line_clk)
    if (line_rst) begin
      goods <= 0; bads <= 0; mode <= 0; trouble <= 1'b0;
    end else begin
      goods <= goods + good;
      if (bad && !(&bads)) bads <= bads + 8'd1;
      mode <= speed;
      if (bad) trouble <= 1'b1;
      else if (good) trouble <= 1'b0;
    end

  wire [21:0] view;
  mirror #(22) u_mirror(line_clk, {mode, bads, goods}, mgmt_clk, view);
  delay_line #(3) u_alarm(mgmt_clk, trouble, alarm);

  always @(posedge mgmt_clk)
    if (mgmt_rst) value <= 0;
    else case (sel)
      2'd0: value <= view[11:0];
      2'd1: value <= {4'd0, view[19:12]};
      2'd2: value <= {10'd0, view[21:20]};
      default: value <= 12'h5a1;
    endcase
endmodule

module mirror #(parameter W = 8) (input ic, input [W-1:0] i, input oc, output reg [W-1:0] o = 0);
  reg ping = 1'b0, pong = 1'b0;
  reg [W-1:0] shot = 0;
  reg grab = 1'b0;
  wire ping_o, pong_i;
  delay_line u_ping(oc, ping, ping_o);
  delay_line u_pong(ic, pong, pong_i);
  always @(posedge ic)
    if (ping == pong_i) begin
      shot <= i;
      ping <= !ping;
    end
  reg prev = 1'b0;
  always @(posedge oc) begin
    prev <= ping_o;
    grab <= prev ^ ping_o;
    if (grab) begin
      o <= shot;
      pong <= !pong;
    end
  end
endmodule

module delay_line #(parameter N = 2) (input clk, input d, output q);
  reg [N-1:0] taps = 0;
  always @(posedge clk) taps <= {taps[N-2:0], d};
  assign q = taps[N-1];
endmodule

// fault unsynchronized: One read-back case selects the live error counter instead of its mirror.
// - 2'd1: value <= {4'd0, view[19:12]};
// + 2'd1: value <= {4'd0, bads};

// fault unsynchronized: The destination captures the running counters rather than the held snapshot.
// - o <= shot;
// + o <= i;

// fault multi-bit: The two-bit speed mode is taken out of the snapshot and passed through plain chains.
// - wire [21:0] view;
// + wire [21:0] view; wire [1:0] mode_m; delay_line u_m0(mgmt_clk, mode[0], mode_m[0]); delay_line u_m1(mgmt_clk, mode[1], mode_m[1]);
// - 2'd2: value <= {10'd0, view[21:20]};
// + 2'd2: value <= {10'd0, mode_m};
