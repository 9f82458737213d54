// expect: clean
// Two one-flop modules form a reset synchronizer whose inverted output resets two registers active-high.

module dffr(input logic c, rn, d, output logic q);
  always_ff @(posedge c or negedge rn) if (!rn) q <= 1'b0; else q <= d;
endmodule
module top(input logic ca, kill, cb, input logic [3:0] d, output logic [3:0] acc, output logic [3:0] age);
  logic k, m, alive;
  always_ff @(posedge ca) k <= kill;
  dffr f0(cb, ~k, 1'b1, m);
  dffr f1(cb, ~k, m, alive);
  wire rst = !alive;
  always_ff @(posedge cb or posedge rst) if (rst) acc <= '0; else acc <= acc + d;
  always_ff @(posedge cb or posedge rst) if (rst) age <= '1; else age <= age - 1'b1;
endmodule
