// expect: logic-before-synchronizer
// The parity function is called in the receiving process, putting an XOR tree in front of the chain.

module top(input logic wclk, input logic [5:0] d, input logic rclk, output logic odd);
  function automatic logic parity(input logic [5:0] x);
    parity = ^x;
  endfunction
  logic [5:0] word;
  logic s0;
  always_ff @(posedge wclk) begin word <= d; end
  always_ff @(posedge rclk) begin s0 <= parity(word); odd <= s0; end
endmodule
