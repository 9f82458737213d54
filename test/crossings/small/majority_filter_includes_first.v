// expect: first-stage-fanout
// The majority vote includes the first flop of the chain.

module top(input ca, input d, input cb, output reg level);
  reg pin;
  always @(posedge ca) pin <= d;
  reg [4:1] z;
  always @(posedge cb) begin
    z <= {z[3:1], pin};
    level <= z[1] & z[2] | z[2] & z[3] | z[1] & z[3];
  end
endmodule
