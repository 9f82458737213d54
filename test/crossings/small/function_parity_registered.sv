// expect: clean
// A parity function is evaluated and registered in the sending domain, and that flop is synchronized.

module top(input logic wclk, input logic [5:0] d, input logic rclk, output logic odd);
  function automatic logic parity(input logic [5:0] x);
    parity = ^x;
  endfunction
  logic [5:0] word;
  logic par, s0;
  always_ff @(posedge wclk) begin word <= d; par <= parity(word); end
  always_ff @(posedge rclk) begin s0 <= par; odd <= s0; end
endmodule
