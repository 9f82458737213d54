// expect: clean
// An active-low four-phase request is ANDed with a local ready before it enables the capture, which only narrows the window.

module top(input ca, input put, input [5:0] d, output idle, input cb, input ready, output reg [5:0] q);
  reg req_n = 1, ack_n = 1;
  reg [1:0] an = 2'b11, rn = 2'b11;
  reg [5:0] box;
  assign idle = req_n & an[0];
  always @(posedge ca) begin
    an <= {ack_n, an[1]};
    box <= (idle & put) ? d : box;
    req_n <= idle ? ~put : req_n | ~an[0];
  end
  wire keep = rn[0] | ~ack_n | ~ready;
  always @(posedge cb) begin
    rn <= {req_n, rn[1]};
    q <= keep ? q : box;
    ack_n <= rn[0] | (ack_n & keep);
  end
endmodule
