// expect: unsynchronized
// One clock gives a bus its data, and another its enable.

module top(input ac, input [3:0] a, input bc, input b, inout [3:0] bus);
  reg [3:0] data = 0;
  reg drives = 0;
  always @(posedge ac) data <= a;
  always @(posedge bc) drives <= b;
  assign bus = drives ? data : 4'bz;
endmodule
