// expect: multi-bit
// One row of the case table jumps from 110 to 011, changing two bits.

module top(input ca, input ra, input en, input cb, output reg [2:0] o);
  reg [2:0] cnt, m;
  always @(posedge ca or posedge ra)
    if (ra) cnt <= 0;
    else if (en) case (cnt)
      3'b000: cnt <= 3'b100;
      3'b100: cnt <= 3'b101;
      3'b101: cnt <= 3'b111;
      3'b111: cnt <= 3'b110;
      3'b110: cnt <= 3'b011;
      3'b010: cnt <= 3'b011;
      3'b011: cnt <= 3'b001;
      3'b001: cnt <= 3'b000;
    endcase
  always @(posedge cb) begin m <= cnt; o <= m; end
endmodule
