// expect: first-stage-fanout
// Element zero of an array chain also feeds a debug register's XOR, so the first stage has two loads.

module top #(parameter int N = 4) (input logic ca, input logic d, input logic cb, input logic rb, output logic q, output logic moving);
  logic launch;
  always_ff @(posedge ca) launch <= d;
  logic st [0:N-1];
  always_ff @(posedge cb) begin
    st[0] <= launch;
    for (int i = 1; i < N; i++) st[i] <= st[i-1];
    if (rb) for (int i = 0; i < N; i++) st[i] <= 1'b0;
  end
  always_ff @(posedge cb) moving <= st[0] ^ st[N-1];
  assign q = st[N-1];
endmodule
