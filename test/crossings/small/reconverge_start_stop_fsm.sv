// expect: reconvergence
// Start and stop toggles from one clock are synchronized separately and steer one state machine, so their order can be lost.

module evt(input logic a, b, fire, output logic got);
  logic t = 1'b0;
  logic [2:0] s = '0;
  always_ff @(posedge a) if (fire) t <= !t;
  always_ff @(posedge b) s <= {s[1:0], t};
  assign got = ^s[2:1];
endmodule
module top(input logic ca, cb, start, stop, output logic active);
  logic go, halt;
  logic st = 1'b0;
  evt e0(ca, cb, start, go);
  evt e1(ca, cb, stop, halt);
  always_ff @(posedge cb)
    case (st)
      1'b0: if (go) st <= 1'b1;
      1'b1: if (halt) st <= 1'b0;
    endcase
  assign active = st;
endmodule
