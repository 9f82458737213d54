// Case statements of every kind, with wildcards, overlaps and missing items.
module decoding (input clk, input [7:0] op, input [3:0] a, b, output reg [3:0] first, output reg [4:0] alu,
                 output reg [1:0] kind = 0, output reg [3:0] hot, output reg [2:0] odd);
  localparam [2:0] ADD = 0, SUB = 1, AND = 2, OR = 3, NEG = 6;

  always @* casez (op)
    8'b1???_????: first = 7;
    8'b01??_???1: first = 6;
    8'b0?1?_????, 8'b000?_11??: first = a;
    8'b0000_0000: first = 4'hf;
    default: first = b;
  endcase

  always @(*) begin
    alu = 0;
    case (op[2:0])
      ADD: alu = a + b;
      SUB: alu = a - b;
      AND, OR: alu = op[0] ? a | b : a & b;
      ADD: alu = 31;
      NEG: begin alu = -a; if (b[0]) alu[4] = 0; end
    endcase
  end

  always @(posedge clk) casex (op[5:3])
    3'b1x0: kind <= 1;
    3'bx11: kind <= kind + 1'b1;
    3'b000: kind <= ~kind;
  endcase

  always @* case (1'b1)
    op[0]: hot = a;
    op[1] && a > b: hot = b;
    op[2], op[3]: hot = a ^ b;
    default: hot = 0;
  endcase

  always @* case ({a[0], op[7:6]})
    0: odd = 5;
    9: odd = 1;
    b[2:0]: odd = 2;
    default: odd = 3;
  endcase
endmodule
