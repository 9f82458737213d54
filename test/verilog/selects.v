// Part-selects on ranges that are offset, ascending or indexed, on both sides of an assignment.
module selects (input clk, input [9:2] offset, input [0:7] up, input [1:0] lane, input [2:0] at, input [31:0] word,
                output [3:0] middle, output [3:0] head, output picked, output picked_up, output [7:0] byte_up,
                output [7:0] byte_down, output [1:0] pair, output reg [31:0] merged = 0, output reg [0:7] flags = 8'h5a,
                output [9:2] through, output [11:0] swapped, output reg [4:-3] negative = 0);
  assign middle = offset[7:4];
  assign head = up[0:3];
  assign picked = offset[at + 2];
  assign picked_up = up[at];
  assign byte_up = word[lane * 8 +: 8];
  assign byte_down = word[31 - at -: 8];
  assign pair = up[lane +: 2];
  assign through = offset;
  assign {swapped[3:0], swapped[11:4]} = {word[2:0], {3{up[7], lane}}};

  wire signed [2:0] around = {at[2], at[2], at[0]};
  always @(posedge clk) begin
    merged[lane * 8 +: 8] <= offset;
    merged[at] <= up[3];
    flags[at] <= !flags[at];
    negative[around -: 2] <= lane;
  end
endmodule
