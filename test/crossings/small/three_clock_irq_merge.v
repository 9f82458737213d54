// expect: clean
// Interrupts from two unrelated clocks each get their own chain in a third and are ORed only afterwards.

module two(input c, input d, output q);
  reg [0:1] r = 0;
  always @(posedge c) r <= {d, r[0]};
  assign q = r[1];
endmodule
module top(input uart_c, input e0, input spi_c, input e1, input cpu_c, output reg irq);
  reg a = 0, b = 0;
  always @(posedge uart_c) a <= e0;
  always @(posedge spi_c) b <= e1;
  wire sa, sb;
  two ua(cpu_c, a, sa);
  two ub(cpu_c, b, sb);
  always @(posedge cpu_c) irq <= sa | sb;
endmodule
