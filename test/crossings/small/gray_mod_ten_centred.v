// expect: clean
// A ten-state counter runs from 3 to 12, so its Gray code changes one bit even at the wrap.

module top(input ca, input ra, input en, input cb, output reg [3:0] o);
  localparam [3:0] FIRST = 3, LAST = 12;
  reg [3:0] n, g, m;
  wire [3:0] nx = n == LAST ? FIRST : n + 4'd1;
  always @(posedge ca)
    if (ra) begin n <= FIRST; g <= FIRST ^ (FIRST >> 1); end
    else if (en) begin n <= nx; g <= nx ^ (nx >> 1); end
  always @(posedge cb) begin m <= g; o <= m; end
endmodule
