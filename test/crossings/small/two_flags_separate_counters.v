// expect: clean
// Two independent flags cross side by side and drive separate counters that never meet.

module top(input ca, input i0, input i1, input cb, output reg [3:0] n0 = 0, output reg [3:0] n1 = 0);
  reg rain = 0, door = 0;
  always @(posedge ca) rain <= i0;
  always @(posedge ca) door <= i1;
  reg [1:0] r = 0, d = 0;
  always @(posedge cb) begin
    r <= {r[0], rain};
    d <= {d[0], door};
    if (r[1]) n0 <= n0 + 1;
    if (d[1]) n1 <= n1 + 1;
  end
endmodule
