// expect: unsynchronized
// One read port of a constant table uses an address that includes the other clock's counter.

module top(input ca, input cb, output reg [7:0] qa, output reg [7:0] qb);
  reg [7:0] rom [0:15];
  integer i;
  initial for (i = 0; i < 16; i = i + 1) rom[i] = i * i + 3;
  reg [3:0] pa = 0, pb = 0;
  always @(posedge ca) begin pa <= pa + 1; qa <= rom[pa]; end
  always @(posedge cb) begin pb <= pb + 3; qb <= rom[pb ^ pa]; end
endmodule
