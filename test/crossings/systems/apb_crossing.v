// expect: clean
// APB-to-APB bridge with a toggle handshake, where the far side captures the command, runs setup and access phases and returns data and error.

module top(
  input por_n,
  input s_pclk, input s_psel, input s_penable, input s_pwrite, input [11:0] s_paddr, input [31:0] s_pwdata,
  output reg s_pready, output reg [31:0] s_prdata, output reg s_pslverr,
  input m_pclk, output reg m_psel, output reg m_penable, output reg m_pwrite,
  output reg [11:0] m_paddr, output reg [31:0] m_pwdata,
  input m_pready, input [31:0] m_prdata, input m_pslverr
);
  wire s_rst_n, m_rst_n;
  rst_bridge #(3) u_sr(s_pclk, por_n, s_rst_n);
  rst_bridge #(3) u_mr(m_pclk, por_n, m_rst_n);

  reg go, fin, fin_q, go_q;
  reg [44:0] cmd;
  reg [32:0] rsp;
  wire go_m, fin_s;
  resync u_go(m_pclk, m_rst_n, go, go_m);
  resync u_fin(s_pclk, s_rst_n, fin, fin_s);

  always @(posedge s_pclk or negedge s_rst_n)
    if (!s_rst_n) begin
      go <= 1'b0; fin_q <= 1'b0; cmd <= 0;
      s_pready <= 1'b0; s_prdata <= 0; s_pslverr <= 1'b0;
    end else begin
      fin_q <= fin_s;
      s_pready <= fin_s ^ fin_q;
      if (s_psel && !s_penable) begin
        go <= ~go;
        cmd <= {s_pwrite, s_paddr, s_pwdata};
      end
      if (fin_s ^ fin_q) {s_pslverr, s_prdata} <= rsp;
    end

  wire ending = m_penable && m_pready;
  always @(posedge m_pclk or negedge m_rst_n)
    if (!m_rst_n) begin
      go_q <= 1'b0; m_psel <= 1'b0; m_penable <= 1'b0;
      {m_pwrite, m_paddr, m_pwdata} <= 0;
    end else begin
      go_q <= go_m;
      if (go_m != go_q) begin
        m_psel <= 1'b1;
        {m_pwrite, m_paddr, m_pwdata} <= cmd;
      end else if (ending) begin
        m_psel <= 1'b0;
        m_penable <= 1'b0;
      end else if (m_psel) m_penable <= 1'b1;
    end

  always @(posedge m_pclk or negedge m_rst_n)
    if (!m_rst_n) begin
      fin <= 1'b0; rsp <= 0;
    end else if (ending) begin
      fin <= ~fin;
      rsp <= {m_pslverr, m_prdata};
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

// fault unsynchronized: The error bit of the response is copied on every clock instead of under the synchronized toggle.
// - if (fin_s ^ fin_q) {s_pslverr, s_prdata} <= rsp;
// + if (fin_s ^ fin_q) s_prdata <= rsp[31:0]; s_pslverr <= rsp[32];

// fault reconvergence: The error flag, which changes together with the completion toggle, has its own chain and is ANDed with the completion pulse.
// - reg [32:0] rsp;
// + reg [31:0] rsp; reg bad; wire bad_s; resync u_bad(s_pclk, s_rst_n, bad, bad_s);
// - if (fin_s ^ fin_q) {s_pslverr, s_prdata} <= rsp;
// + if (fin_s ^ fin_q) s_prdata <= rsp; s_pslverr <= (fin_s ^ fin_q) & bad_s;
// - fin <= 1'b0; rsp <= 0;
// + fin <= 1'b0; rsp <= 0; bad <= 1'b0;
// - rsp <= {m_pslverr, m_prdata};
// + rsp <= m_prdata; bad <= m_pslverr;
