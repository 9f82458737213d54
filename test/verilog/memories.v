// Memories with several ports, lanes, offsets, two dimensions and initial contents.
module memories (input clk, input [3:0] a, b, input [31:0] data, input [3:0] lanes, input write,
                 output reg [31:0] old = 0, output [31:0] fresh, output [7:0] offset, output [7:0] fixed, output [3:0] cell_value,
                 output reg [69:0] wide = 0, output [7:0] tap, output reg [7:0] held = 0,
                 output reg [7:0] bypassed);
  reg [31:0] ram [0:15];
  reg [7:0] window [4:7];
  reg [7:0] rom [15:0];
  reg [3:0] grid [0:3][0:3];
  reg [69:0] big [0:3];
  reg [7:0] line [0:3];
  reg [7:0] bytes [0:15];
  reg [3:0] address = 0;
  integer i;
  initial begin
    for (i = 0; i < 16; i = i + 1) begin ram[i] = i * 32'h01010101; grid[i / 4][i % 4] = i; bytes[i] = 0; end
    for (i = 0; i < 4; i = i + 1) begin window[i + 4] = i; big[i] = ~i; line[i] = 0; end
    $readmemh("data/squares.hex", rom);
  end

  always @(posedge clk) begin
    if (write) for (i = 0; i < 4; i = i + 1) if (lanes[i]) ram[a][8 * i +: 8] <= data[8 * i +: 8];
    if (lanes == 5) ram[b] <= ~data;
    old <= ram[b];
    if (write) bytes[a] <= data[7:0];
    bypassed <= write && a == b ? data[7:0] : bytes[b];
    address <= b;
    window[a[2:0]] <= data[7:0];
    grid[a[1:0]][b[1:0]] <= lanes;
    big[a[1:0]][67:3] <= {data, write, data};
    wide <= big[b[1:0]];
    if (!write) held <= lanes[0] ? 8'h11 : rom[a];
    line[0] <= data[7:0];
    for (i = 1; i < 4; i = i + 1) line[i] <= line[i - 1];
  end
  assign fresh = ram[address];
  assign offset = window[{1'b1, b[1:0]}];
  assign fixed = rom[b];
  assign cell_value = grid[b[3:2]][a[3:2]];
  assign tap = line[a[1:0]];
endmodule
