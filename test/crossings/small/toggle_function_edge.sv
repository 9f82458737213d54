// expect: clean
// A toggle crosses into a four-bit history vector whose two oldest bits are compared by a function.

module top(input logic s_clk, s_rstn, ev, d_clk, d_rstn, output logic pulse);
  function automatic logic changed(input logic [1:0] h);
    changed = h[1] != h[0];
  endfunction
  logic t;
  logic [3:0] hist;
  always_ff @(posedge s_clk) t <= s_rstn & (t ^ ev);
  always_ff @(posedge d_clk) begin
    hist <= {hist[2:0], t} & {4{d_rstn}};
    pulse <= changed(hist[3:2]);
  end
endmodule
