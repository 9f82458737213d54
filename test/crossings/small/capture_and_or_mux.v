// expect: clean
// A two-phase handshake captures its held word through a hand-written AND-OR multiplexer selected by the synchronized toggle.

module top(input ca, input put, input [7:0] d, output free, input cb, output reg [7:0] q = 0);
  reg t = 0;
  reg [7:0] hold = 0;
  reg [1:0] back = 0;
  reg [2:0] s = 0;
  assign free = t ~^ back[1];
  always @(posedge ca) begin
    back <= {back[0], s[2]};
    if (put & free) begin t <= ~t; hold <= d; end
  end
  wire [7:0] m = {8{s[2] ^ s[1]}};
  always @(posedge cb) begin
    s <= {s[1:0], t};
    q <= (hold & m) | (q & ~m);
  end
endmodule
