// expect: multi-bit
// An arbitrary configuration word goes through a packed two-rank array marked as a synchronizer.

module top(input logic ca, we, input logic [3:0] d, input logic cb, output logic [3:0] gain);
  logic [3:0] cfg;
  always_ff @(posedge ca) if (we) cfg <= d;
  (* ASYNC_REG = "TRUE" *) logic [1:0][3:0] pipe;
  always_ff @(posedge cb) pipe <= {pipe[0], cfg};
  assign gain = pipe[1];
endmodule
