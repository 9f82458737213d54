// expect: clean
// A motor drive takes direction, enable and speed as one word by a four-phase handshake and returns its position through an up/down Gray counter.

module top(
  input host_clk, input host_rst, input cmd_we, input cmd_dir, input cmd_en, input [7:0] cmd_speed,
  output cmd_busy, output reg [5:0] position,
  input drv_clk, input drv_rst, output reg fwd, output reg rev
);
  reg req, ack, dir, en;
  reg [7:0] speed;
  wire req_d, ack_h;
  delay_line u_req(drv_clk, req, req_d);
  delay_line u_ack(host_clk, ack, ack_h);
  assign cmd_busy = req | ack_h;
  always @(posedge host_clk)
    if (host_rst) begin
      req <= 1'b0; dir <= 1'b0; en <= 1'b0; speed <= 0;
    end else if (ack_h) req <= 1'b0;
    else if (cmd_we && !req) begin
      req <= 1'b1;
      dir <= cmd_dir;
      en <= cmd_en;
      speed <= cmd_speed;
    end

  reg d_dir, d_en;
  reg [7:0] d_speed, phase;
  reg step;
  wire load = req_d & ~ack;
  always @(posedge drv_clk)
    if (drv_rst) begin
      ack <= 1'b0; d_dir <= 1'b0; d_en <= 1'b0; d_speed <= 0;
      phase <= 0; step <= 1'b0; fwd <= 1'b0; rev <= 1'b0;
    end else begin
      ack <= req_d;
      d_dir <= load ? dir : d_dir;
      d_en <= load ? en : d_en;
      d_speed <= load ? speed : d_speed;
      {step, phase} <= {1'b0, phase} + d_speed;
      fwd <= step & d_en & d_dir;
      rev <= step & d_en & ~d_dir;
    end

  reg [5:0] pos, pos_g;
  wire [5:0] pos_n = fwd ? pos + 6'd1 : rev ? pos - 6'd1 : pos;
  always @(posedge drv_clk)
    if (drv_rst) {pos, pos_g} <= 12'd0;
    else begin
      pos <= pos_n;
      pos_g <= pos_n ^ {1'b0, pos_n[5:1]};
    end

  reg [5:0] g1, g2;
  wire [5:0] u1 = g2 ^ (g2 >> 1), u2 = u1 ^ (u1 >> 2);
  always @(posedge host_clk) begin
    g1 <= pos_g;
    g2 <= g1;
    position <= u2 ^ (u2 >> 4);
  end
endmodule

module delay_line #(parameter N = 2) (input clk, input d, output q);
  reg [N-1:0] taps = 0;
  always @(posedge clk) taps <= {taps[N-2:0], d};
  assign q = taps[N-1];
endmodule

// fault unsynchronized: The hold arm of the enable's multiplexer names the host register.
// - d_en <= load ? en : d_en;
// + d_en <= load ? en : en & d_en;

// fault reconvergence: Direction and enable cross through their own chains and are combined in the step outputs.
// - reg d_dir, d_en;
// + wire d_dir, d_en; delay_line u_dir(drv_clk, dir, d_dir); delay_line u_en(drv_clk, en, d_en);
// - ack <= 1'b0; d_dir <= 1'b0; d_en <= 1'b0; d_speed <= 0;
// + ack <= 1'b0; d_speed <= 0;
// - d_dir <= load ? dir : d_dir;
// - d_en <= load ? en : d_en;
// +

// fault multi-bit: The position encoder shifts the wrong way, so the code is not Gray.
// - pos_g <= pos_n ^ {1'b0, pos_n[5:1]};
// + pos_g <= pos_n ^ {pos_n[4:0], 1'b0};
