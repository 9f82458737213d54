// expect: clean
// The reader toggles a request, the far side snapshots its counter as it answers, and the reader captures on the synchronized answer.

module top(input bus_clk, input rd, output reg [15:0] value = 0, input rtc);
  reg ask = 0, waiting = 0, ans = 0;
  reg [1:0] ans_s = 0, ask_s = 0;
  reg [15:0] now = 0, snap = 0;
  always @(posedge bus_clk) begin
    ans_s <= {ans_s[0], ans};
    if (!waiting) begin
      if (rd) begin ask <= ~ask; waiting <= 1; end
    end else if (ans_s[1] == ask) begin value <= snap; waiting <= 0; end
  end
  always @(posedge rtc) begin
    now <= now + 1;
    ask_s <= {ask_s[0], ask};
    if (ask_s[1] != ans) begin snap <= now; ans <= ask_s[1]; end
  end
endmodule
