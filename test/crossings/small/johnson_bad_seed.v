// expect: multi-bit
// The twisted ring is reset to 00100, an orbit on which three bits change per step.

module top(input ca, input ra, input adv, input cb, output reg [4:0] phase);
  reg [4:0] ring, m;
  always @(posedge ca or posedge ra)
    if (ra) ring <= 5'b00100;
    else if (adv) ring <= {ring[3:0], ~ring[4]};
  always @(posedge cb) begin m <= ring; phase <= m; end
endmodule
