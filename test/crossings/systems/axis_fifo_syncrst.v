// expect: clean
// Stream FIFO whose long synchronous resets are passed to the other side through chains shorter than the pointer chains, and whose RAM output register is read ahead and tagged by a valid bit.

module top(
  input in_clk, input in_rst, input [7:0] in_data, input in_valid, output in_ready,
  input out_clk, input out_rst, output reg [7:0] out_data, output reg out_valid = 1'b0, input out_ready
);
  function [4:0] enc(input [4:0] b);
    enc = b ^ {1'b0, b[4:1]};
  endfunction

  // Each reset must last at least ten cycles of the slower clock.
  reg in_rst_q = 1'b1, out_rst_q = 1'b1;
  wire in_rst_far, out_rst_far;
  always @(posedge in_clk) in_rst_q <= in_rst;
  always @(posedge out_clk) out_rst_q <= out_rst;
  delay_line u_i(out_clk, in_rst_q, in_rst_far);
  delay_line u_o(in_clk, out_rst_q, out_rst_far);
  wire in_clear = in_rst_q || out_rst_far;
  wire out_clear = out_rst_q || in_rst_far;

  reg [7:0] ram [0:15];
  reg [4:0] head = 0, head_g = 0, t1 = 0, t2 = 0, t3 = 0;
  reg [4:0] tail = 0, tail_g = 0, h1 = 0, h2 = 0, h3 = 0;

  assign in_ready = !in_clear && head_g != (t3 ^ 5'b11000);
  always @(posedge in_clk) begin
    {t3, t2, t1} <= {t2, t1, tail_g};
    if (in_valid && in_ready) begin
      ram[head[3:0]] <= in_data;
      head <= head + 5'd1;
      head_g <= enc(head + 5'd1);
    end
    if (in_clear) begin
      head <= 0;
      head_g <= 0;
    end
  end

  reg [7:0] ram_q;
  reg ram_ok = 1'b0;
  wire advance = out_ready || !out_valid;
  always @(posedge out_clk) begin
    {h3, h2, h1} <= {h2, h1, head_g};
    if (advance) begin
      out_valid <= ram_ok;
      if (ram_ok) out_data <= ram_q;
    end
    if (advance || !ram_ok) begin
      ram_q <= ram[tail[3:0]];
      ram_ok <= 1'b0;
      if (tail_g != h3) begin
        ram_ok <= 1'b1;
        tail <= tail + 5'd1;
        tail_g <= enc(tail + 5'd1);
      end
    end
    if (out_clear) begin
      tail <= 0;
      tail_g <= 0;
      ram_ok <= 1'b0;
      out_valid <= 1'b0;
    end
  end
endmodule

module delay_line #(parameter N = 2) (input clk, input d, output q);
  reg [N-1:0] taps = 0;
  always @(posedge clk) taps <= {taps[N-2:0], d};
  assign q = taps[N-1];
endmodule

// fault unsynchronized: The ready flag compares against the read side's own pointer register.
// - assign in_ready = !in_clear && head_g != (t3 ^ 5'b11000);
// + assign in_ready = !in_clear && head_g != (tail_g ^ 5'b11000);

// fault unsynchronized: The input side's synchronous clear takes the other side's reset register without its chain.
// - wire in_clear = in_rst_q || out_rst_far;
// + wire in_clear = in_rst_q || out_rst_q;
