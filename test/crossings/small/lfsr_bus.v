// expect: multi-bit
// An LFSR crosses bit by bit although most steps change several bits.

module top(input ca, input ra, input adv, input cb, output reg [4:0] phase);
  reg [4:0] ring, m;
  always @(posedge ca or posedge ra)
    if (ra) ring <= 5'b00000;
    else if (adv) ring <= {ring[3:0], ring[4] ~^ ring[2]};
  always @(posedge cb) begin m <= ring; phase <= m; end
endmodule
