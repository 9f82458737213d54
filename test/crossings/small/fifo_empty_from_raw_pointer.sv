// expect: unsynchronized
// The FIFO's empty flag compares against the write pointer itself instead of its synchronized copy.

module ptr #(parameter A = 3) (input logic clk, rst_n, inc, input logic [A:0] far,
                               output logic [A:0] bin, gray, far_q);
  logic [A:0] m, nx;
  assign nx = bin + 1'b1;
  always_ff @(posedge clk or negedge rst_n)
    if (!rst_n) begin bin <= '0; gray <= '0; m <= '0; far_q <= '0; end
    else begin
      m <= far; far_q <= m;
      if (inc) begin bin <= nx; gray <= nx ^ {1'b0, nx[A:1]}; end
    end
endmodule
module top(input logic wclk, wrst_n, push, input logic [7:0] d, output logic full,
           input logic rclk, rrst_n, pop, output logic [7:0] sum, output logic empty);
  logic [3:0] wb, wg, rb, rg, rg_w, wg_r;
  logic [7:0] mem [0:7];
  ptr w(wclk, wrst_n, push & ~full, rg, wb, wg, rg_w);
  ptr r(rclk, rrst_n, pop & ~empty, wg, rb, rg, wg_r);
  assign full = wg == {~rg_w[3:2], rg_w[1:0]};
  assign empty = rg == wg;
  always_ff @(posedge wclk) if (push & ~full) mem[wb[2:0]] <= d;
  wire [7:0] head = mem[rb[2:0]];
  always_ff @(posedge rclk or negedge rrst_n)
    if (!rrst_n) sum <= '0; else if (pop & ~empty) sum <= sum + head;
endmodule
