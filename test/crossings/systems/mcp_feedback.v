// expect: clean
// Multi-cycle-path transfer with acknowledge feedback, built from pulse generators and a two-state FSM on each side.

module top(
  input aclk, input arst_n, input [23:0] adata, input asend, output aready,
  input bclk, input brst_n, output [23:0] bdata, input bload, output bvalid
);
  wire a_en, b_ack, a_en_b, b_ack_a;
  wire [23:0] path;
  resync u_fwd(bclk, brst_n, a_en, a_en_b);
  resync u_back(aclk, arst_n, b_ack, b_ack_a);
  launch u_a(aclk, arst_n, adata, asend, b_ack_a, aready, a_en, path);
  land u_b(bclk, brst_n, path, a_en_b, bload, bvalid, b_ack, bdata);
endmodule

module change(input clk, input rst_n, input d, output pulse);
  reg q;
  always @(posedge clk or negedge rst_n)
    if (!rst_n) q <= 1'b0;
    else        q <= d;
  assign pulse = q ^ d;
endmodule

module launch(
  input clk, input rst_n, input [23:0] d, input send, input ack,
  output reg ready, output reg en, output reg [23:0] held
);
  wire acked;
  change u(clk, rst_n, ack, acked);
  wire take = ready & send;
  always @(posedge clk or negedge rst_n)
    if (!rst_n) begin
      ready <= 1'b1; en <= 1'b0; held <= 24'd0;
    end else begin
      ready <= ready ? !send : acked;
      en <= en ^ take;
      if (take) held <= d;
    end
endmodule

module land(
  input clk, input rst_n, input [23:0] d, input en, input load,
  output reg valid, output reg ack, output reg [23:0] q
);
  wire offered;
  change u(clk, rst_n, en, offered);
  wire take = valid & load;
  always @(posedge clk or negedge rst_n)
    if (!rst_n) begin
      valid <= 1'b0; ack <= 1'b0;
    end else begin
      valid <= valid ? !load : offered;
      ack <= ack ^ take;
    end
  always @(posedge clk or negedge rst_n)
    if (!rst_n)    q <= 24'd0;
    else if (take) q <= d;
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

// fault unsynchronized: The sender's pulse generator is wired to the acknowledge before its chain.
// - launch u_a(aclk, arst_n, adata, asend, b_ack_a, aready, a_en, path);
// + launch u_a(aclk, arst_n, adata, asend, b_ack, aready, a_en, path);

// fault unsynchronized: The word is loaded on the consumer's request without the valid state.
// - else if (take) q <= d;
// + else if (load) q <= d;
