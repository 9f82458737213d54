// expect: multi-bit
// The Gray-coded position can be loaded with any value, so it can jump.

module top(input ca, input ra, input move, input up, input [4:0] preset, input cb, output reg [4:0] o);
  reg [4:0] pos, code, nx, m;
  always @* casez ({move, up})
    2'b00: nx = pos;
    2'b01: nx = preset;
    2'b11: nx = pos + 5'd1;
    default: nx = pos - 5'd1;
  endcase
  always @(posedge ca) begin
    pos <= nx & {5{~ra}};
    code <= (nx ^ nx[4:1]) & {5{~ra}};
  end
  always @(posedge cb) begin m <= code; o <= m; end
endmodule
