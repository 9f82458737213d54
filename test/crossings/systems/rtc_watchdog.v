// expect: clean
// A slow-clock timer and watchdog with a kick toggle from the bus, a pull handshake for reading the time, and a bite that resets an application block through a bridge.

module top(
  input por_n,
  input bus_clk, input kick, input read, output read_busy, output reg [23:0] time_q,
  output warning, output reg [7:0] app_state,
  input rtc_clk
);
  wire bus_n, rtc_n, app_n;
  reg alive;
  rst_bridge u_bus(bus_clk, por_n, bus_n);
  rst_bridge u_rtc(rtc_clk, por_n, rtc_n);
  rst_bridge u_app(bus_clk, alive, app_n);

  // Software kicks at most once in ten slow cycles.
  wire kicked;
  event_link u_kick(bus_clk, bus_n, kick, rtc_clk, rtc_n, kicked);
  reg [7:0] hunger;
  reg bark;
  always @(posedge rtc_clk or negedge rtc_n)
    if (!rtc_n) begin
      hunger <= 0; bark <= 1'b0; alive <= 1'b0;
    end else begin
      hunger <= kicked ? 8'd0 : hunger + 8'd1;
      bark <= hunger >= 8'd192;
      alive <= hunger != 8'd255;
    end
  resync u_bark(bus_clk, bus_n, bark, warning);

  reg ask, answer;
  reg ask_1, ask_2, ans_1, ans_2, ans_3;
  reg [23:0] now, frozen;
  always @(posedge rtc_clk or negedge rtc_n)
    if (!rtc_n) begin
      now <= 0; frozen <= 0; {ask_1, ask_2, answer} <= 3'b000;
    end else begin
      now <= now + 24'd1;
      {answer, ask_2, ask_1} <= {ask_2, ask_1, ask};
      if (ask_2 != answer) frozen <= now;
    end
  assign read_busy = ask != ans_3;
  always @(posedge bus_clk or negedge bus_n)
    if (!bus_n) begin
      {ask, ans_1, ans_2, ans_3} <= 4'b0000; time_q <= 0;
    end else begin
      {ans_3, ans_2, ans_1} <= {ans_2, ans_1, answer};
      if (read && !read_busy) ask <= !ask;
      if (ans_3 != ans_2) time_q <= frozen;
    end

  always @(posedge bus_clk or negedge app_n)
    if (!app_n) app_state <= 8'h01;
    else        app_state <= {app_state[6:0], ^(app_state & 8'hb8)};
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

// fault divergence: The warning enters the bus domain through a second chain for a non-maskable interrupt.
// - output warning, output reg [7:0] app_state,
// + output warning, output nmi, output reg [7:0] app_state,
// - resync u_bark(bus_clk, bus_n, bark, warning);
// + resync u_bark(bus_clk, bus_n, bark, warning); resync u_nmi(bus_clk, app_n, bark, nmi);

// fault reset-release: The application block is reset by the watchdog's register with no bridge.
// - always @(posedge bus_clk or negedge app_n)
// - if (!app_n) app_state <= 8'h01;
// + always @(posedge bus_clk or negedge alive) if (!alive) app_state <= 8'h01;

// fault first-stage-fanout: The time is frozen on a difference between the first two flops of the request chain.
// - if (ask_2 != answer) frozen <= now;
// + if (ask_1 != ask_2) frozen <= now;
