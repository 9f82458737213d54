// expect: clean
// Four stages held in an unpacked array are shifted by a loop with a trailing reset, and only the last is read.

module top #(parameter int N = 4) (input logic ca, input logic d, input logic cb, input logic rb, output logic q);
  logic launch;
  always_ff @(posedge ca) launch <= d;
  logic st [0:N-1];
  always_ff @(posedge cb) begin
    st[0] <= launch;
    for (int i = 1; i < N; i++) st[i] <= st[i-1];
    if (rb) for (int i = 0; i < N; i++) st[i] <= 1'b0;
  end
  assign q = st[N-1];
endmodule
