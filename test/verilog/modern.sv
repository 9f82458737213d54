// The SystemVerilog that both Yosys and Icarus read.
package shapes;
  localparam int DEPTH = 3;
endpackage

module adder #(parameter int WIDTH = 4) (input logic [WIDTH-1:0] a, b, output logic [WIDTH:0] total);
  always_comb total = a + b;
endmodule

module modern (input logic clk, input logic go, input logic [3:0] a, b, output logic [4:0] total, output logic [1:0] phase,
               output logic [7:0] both, output logic [2:0] highest, output logic [3:0] filled);
  typedef enum logic [1:0] {IDLE, BUSY, DONE} state_t;
  typedef struct packed { logic [3:0] high; logic [3:0] low; } pair_t;
  state_t state = IDLE;
  pair_t pair;

  adder sum (.*);
  always_ff @(posedge clk) unique case (state)
    IDLE: if (go) state <= BUSY;
    BUSY: if (a[1:0] == shapes::DEPTH) state <= DONE;
    default: state <= IDLE;
  endcase
  assign phase = state;
  assign pair.high = a;
  assign pair.low = ~b;
  assign both = pair;
  assign filled = go ? '1 : '0;
  always @(a, clk) begin
    highest = '0;
    for (int i = 0; i < $bits(a); i++) if (a[i]) highest = i + 1;
  end
endmodule
