// expect: unsynchronized
// The counter reads the entry end of a right-shifting vector and the other bits are unused, so there is only one stage.

module top(input tx_ck, input tx_rn, input lvl, input rx_ck, input rx_rn, output reg [5:0] idle_time);
  reg line;
  always @(posedge tx_ck or negedge tx_rn) if (!tx_rn) line <= 1'b1; else line <= lvl;
  reg [2:0] sh;
  always @(posedge rx_ck or negedge rx_rn)
    if (~rx_rn) begin sh <= 3'b111; idle_time <= 0; end
    else begin
      sh <= {line, sh[2:1]};
      idle_time <= sh[2] ? idle_time + 6'd1 : 6'd0;
    end
endmodule
