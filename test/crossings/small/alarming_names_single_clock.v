// expect: clean
// Names and attributes suggest a bad crossing, but both clock wires are the same input.

module pass(input i, output o); assign o = i; endmodule
module top(input osc, input [7:0] async_in, output reg [7:0] unsafe_out);
  wire clk_fast, clk_slow;
  pass u0(osc, clk_fast);
  pass u1(osc, clk_slow);
  reg [7:0] gray_ptr = 0;
  (* ASYNC_REG = "TRUE" *) reg [7:0] meta;
  always @(posedge clk_fast) gray_ptr <= gray_ptr + async_in;
  always @(posedge clk_slow) begin meta <= gray_ptr ^ 8'h5a; unsafe_out <= meta + gray_ptr; end
endmodule
