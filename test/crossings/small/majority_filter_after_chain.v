// expect: clean
// A majority vote is taken over three delayed samples, all at or after the second stage of one chain.

module top(input ca, input d, input cb, output reg level);
  reg pin;
  always @(posedge ca) pin <= d;
  reg [4:1] z;
  always @(posedge cb) begin
    z <= {z[3:1], pin};
    level <= z[2] & z[3] | z[3] & z[4] | z[2] & z[4];
  end
endmodule
