// expect: multi-bit
// A ten-state counter runs from 0 to 9, so its Gray code changes three bits at the wrap.

module top(input ca, input ra, input en, input cb, output reg [3:0] o);
  localparam [3:0] FIRST = 0, LAST = 9;
  reg [3:0] n, g, m;
  wire [3:0] nx = n == LAST ? FIRST : n + 4'd1;
  always @(posedge ca)
    if (ra) begin n <= FIRST; g <= FIRST ^ (FIRST >> 1); end
    else if (en) begin n <= nx; g <= nx ^ (nx >> 1); end
  always @(posedge cb) begin m <= g; o <= m; end
endmodule
