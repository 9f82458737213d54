// expect: unsynchronized
// The generated chain is wired to the sending clock, so its output reaches the counter raw.

module bitcell(input k, input i, output reg o);
  initial o = 1'b0;
  always @(posedge k) o <= i;
endmodule
module top(input phi, input d, input psi, output reg [3:0] n);
  wire [3:0] w;
  bitcell launch(.k(phi), .i(d), .o(w[0]));
  genvar g;
  generate for (g = 0; g < 3; g = g + 1) begin : rank
    bitcell c(.k(phi), .i(w[g]), .o(w[g+1]));
  end endgenerate
  initial n = 0;
  always @(posedge psi) n <= n + w[3];
endmodule
