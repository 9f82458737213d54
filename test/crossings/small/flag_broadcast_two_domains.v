// expect: clean
// One flag is synchronized once into each of two different domains, which is not divergence.

module top(input [2:0] clks, input d, output reg [3:0] n1 = 0, output reg [3:0] n2 = 0);
  reg f = 0;
  reg [1:0] p = 0;
  reg [2:0] q = 0;
  always @(posedge clks[0]) f <= d;
  always @(posedge clks[1]) begin p <= {p[0], f}; if (p[1]) n1 <= n1 + 1; end
  always @(posedge clks[2]) begin q <= {q[1:0], f}; if (q[2]) n2 <= n2 - 1; end
endmodule
