// expect: unsynchronized
// An output compares raw counters of two unrelated clocks.

module top(input wc, input w, input rc, input r, output level_ok);
  reg [3:0] made = 0, used = 0;
  always @(posedge wc) made <= made + w;
  always @(posedge rc) used <= used + r;
  assign level_ok = made != used;
endmodule
