// expect: clean
// A Gray counter with an auxiliary parity flop toggles exactly one code bit per step.

module top(input ca, input ra, input en, input cb, output reg [3:0] o);
  reg [3:0] g, m;
  reg odd;
  wire [3:0] flip = {odd & ~g[0] & ~g[1], odd & ~g[0] & g[1], odd & g[0], ~odd};
  always @(posedge ca)
    if (ra) begin g <= 0; odd <= 0; end
    else if (en) begin g <= g ^ flip; odd <= ~odd; end
  always @(posedge cb) {o, m} <= {m, g};
endmodule
