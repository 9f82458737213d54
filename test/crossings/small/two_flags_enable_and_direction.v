// expect: reconvergence
// Separately synchronized flags act as enable and direction of the same counter.

module top(input ca, input i0, input i1, input cb, output reg [3:0] n0 = 0);
  reg rain = 0, door = 0;
  always @(posedge ca) rain <= i0;
  always @(posedge ca) door <= i1;
  reg [1:0] r = 0, d = 0;
  always @(posedge cb) begin
    r <= {r[0], rain};
    d <= {d[0], door};
    if (r[1]) n0 <= d[1] ? n0 + 1 : n0 - 1;
  end
endmodule
