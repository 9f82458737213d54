// expect: reconvergence
// Two flags of one domain are synchronized separately, each gated into a further register, and then compared.

module top(input ca, input i0, input i1, input cb, input m0, input m1, output reg clash);
  reg rd, wr;
  always @(posedge ca) rd <= i0 & ~i1;
  always @(posedge ca) wr <= i1 & ~i0;
  reg [1:0] a, b;
  reg ra, rb;
  always @(posedge cb) begin
    a <= {a[0], rd};
    b <= {b[0], wr};
    ra <= a[1] & m0;
    rb <= b[1] & m1;
    clash <= ra & rb;
  end
endmodule
