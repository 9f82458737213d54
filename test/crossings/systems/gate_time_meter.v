// expect: clean
// Frequency meter that sends a gate level to the measured clock and reads the frozen binary count when the echo of the gate falls.

module top(
  input sys_clk, input sys_rst_n, input start, output busy, output reg [19:0] result, output reg valid,
  input x_clk, output x_led
);
  reg run_n;
  always @(posedge sys_clk or negedge sys_rst_n)
    if (!sys_rst_n) run_n <= 1'b0;
    else            run_n <= 1'b1;
  wire x_rst_n;
  rst_bridge u_rst(x_clk, run_n, x_rst_n);

  reg gate, echo;
  wire gate_x, echo_s;
  reg [19:0] count;
  resync u_gate(x_clk, x_rst_n, gate, gate_x);
  resync u_echo(sys_clk, sys_rst_n, echo, echo_s);
  always @(posedge x_clk or negedge x_rst_n)
    if (!x_rst_n) begin
      echo <= 1'b0;
      count <= 0;
    end else begin
      echo <= gate_x;
      if (gate_x) count <= echo ? count + 20'd1 : 20'd1;
    end
  assign x_led = gate_x;

  reg [2:0] st;
  reg [11:0] timer;
  assign busy = !st[0];
  always @(posedge sys_clk or negedge sys_rst_n)
    if (!sys_rst_n) begin
      st <= 3'b001; gate <= 1'b0; timer <= 0; result <= 0; valid <= 1'b0;
    end else begin
      valid <= 1'b0;
      case (1'b1)
        st[0]: if (start) begin
          gate <= 1'b1; timer <= 12'hfff; st <= 3'b010;
        end
        st[1]: if (timer != 0) timer <= timer - 12'd1;
          else if (echo_s) begin
            gate <= 1'b0; st <= 3'b100;
          end
        st[2]: if (!echo_s) begin
          result <= count; valid <= 1'b1; st <= 3'b001;
        end
      endcase
    end
endmodule

module resync #(parameter W = 1) (input clk, input rst_n, input [W-1:0] d, output reg [W-1:0] q);
  reg [W-1:0] m;
  always @(posedge clk or negedge rst_n)
    if (!rst_n) begin
      m <= {W{1'b0}};
      q <= {W{1'b0}};
    end else begin
      m <= d;
      q <= m;
    end
endmodule

module rst_bridge #(parameter N = 2) (input clk, input in_n, output out_n);
  reg [N-1:0] sh;
  always @(posedge clk or negedge in_n)
    if (!in_n) sh <= {N{1'b0}};
    else       sh <= {sh[N-2:0], 1'b1};
  assign out_n = sh[N-1];
endmodule

// fault reset-release: The counter is reset by the system-side register rather than by the bridged reset.
// - always @(posedge x_clk or negedge x_rst_n)
// - if (!x_rst_n) begin
// + always @(posedge x_clk or negedge run_n) if (!run_n) begin

// fault unsynchronized: The counter is enabled by the gate register of the system clock.
// - if (gate_x) count <= echo ? count + 20'd1 : 20'd1;
// + if (gate) count <= echo ? count + 20'd1 : 20'd1;
