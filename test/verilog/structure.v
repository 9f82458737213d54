// Generate loops, parameters, functions, tasks, macros, gates and both ways of connecting ports.
`timescale 1ns / 1ps
`define LARGER(a, b) ((a) > (b) ? (a) : (b))

module stage #(parameter WIDTH = 1, parameter [7:0] START = 0, parameter MODE = "101") (clk, d, q);
  input clk;
  input [WIDTH-1:0] d;
  output [WIDTH-1:0] q;
  reg [WIDTH-1:0] q;
  initial q = START;
  generate
    if (MODE == "101") begin : plain
      always @(posedge clk) q <= d;
    end else begin : inverted
      always @(negedge clk) q <= ~d;
    end
  endgenerate
endmodule

module structure (input clk, input [7:0] a, b, output [8:0] sum, output [3:0] ones, output [7:0] delayed, mirrored,
                  output reg [7:0] crc = 8'hff, output [7:0] larger, output [$clog2(100)-1:0] level, output gate);
  function automatic integer factorial(input integer n);
    factorial = n < 2 ? 1 : n * factorial(n - 1);
  endfunction
  function [3:0] count(input [7:0] bits);
    integer i;
    begin
      count = 0;
      for (i = 0; i < 8; i = i + 1) count = count + bits[i];
    end
  endfunction
  task step(input in, inout [7:0] state);
    state = {state[6:0], 1'b0} ^ (state[7] != in ? 8'h07 : 8'h00);
  endtask

  wire [8:0] carry;
  wire [7:0] taps [0:3];
  assign carry[0] = 0;
  assign taps[0] = a;
  genvar i;
  generate
    for (i = 0; i < 8; i = i + 1) begin : bits
      xor (sum[i], a[i], b[i], carry[i]);
      assign mirrored[i] = b[7 - i];
    end
    for (i = 0; i < 3; i = i + 1) begin : delay
      stage #(8, i + 1, i == 1 ? "low" : "101") register (clk, taps[i], taps[i + 1]);
    end
  endgenerate
  assign carry[8:1] = a & b | (a ^ b) & carry[7:0];
  assign sum[8] = carry[8];
  assign delayed = taps[3];
  assign ones = count(a) + count(b & 8'h0f);
  assign larger = `LARGER(a, b);
  assign level = factorial(4) + a[1:0];
  nand (gate, a[0], b[0], a[1]);

  reg [7:0] next;
  integer n;
  always @(posedge clk) begin
    next = crc;
    for (n = 7; n >= 0; n = n - 1) step(a[n], next);
    crc <= next;
  end
endmodule
