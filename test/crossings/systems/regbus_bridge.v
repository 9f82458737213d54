// expect: clean
// Register bus bridge with four-phase request and acknowledge FSMs carrying address, data and a write flag, and read data on the way back.

module top(
  input h_clk, input h_rst, input h_start, input h_write, input [1:0] h_addr, input [15:0] h_wdata,
  output h_ready, output reg h_done, output reg [15:0] h_rdata,
  input p_clk, input p_rst, input [15:0] p_pins, output [15:0] p_out
);
  localparam IDLE = 2'd0, ASK = 2'd1, DROP = 2'd2;
  reg [1:0] hs, hs_n;
  reg req, ack, we;
  reg [1:0] addr;
  reg [15:0] wdata, rdata;
  reg [1:0] ack_p;
  assign h_ready = hs == IDLE;
  always @* begin
    hs_n = hs;
    case (hs)
      IDLE: if (h_start) hs_n = ASK;
      ASK:  if (ack_p[1]) hs_n = DROP;
      DROP: if (!ack_p[1]) hs_n = IDLE;
      default: hs_n = IDLE;
    endcase
  end
  always @(posedge h_clk)
    if (h_rst) begin
      hs <= IDLE; req <= 1'b0; ack_p <= 2'b00; h_done <= 1'b0;
    end else begin
      hs <= hs_n;
      req <= hs_n == ASK;
      ack_p <= {ack_p[0], ack};
      h_done <= hs == DROP && hs_n == IDLE;
      if (h_ready && h_start) {we, addr, wdata} <= {h_write, h_addr, h_wdata};
      if (hs == ASK && ack_p[1] && !we) h_rdata <= rdata;
    end

  localparam WAIT = 2'd0, WORK = 2'd1, REPLY = 2'd2;
  reg [1:0] ps;
  reg [1:0] req_p;
  reg l_we;
  reg [1:0] l_addr;
  reg [15:0] l_data, dir, val, scratch;
  assign p_out = val & dir;
  always @(posedge p_clk)
    if (p_rst) begin
      ps <= WAIT; ack <= 1'b0; req_p <= 2'b00; dir <= 0; val <= 0;
    end else begin
      req_p <= {req_p[0], req};
      case (ps)
        WAIT: if (req_p[1]) begin
          {l_we, l_addr, l_data} <= {we, addr, wdata};
          ps <= WORK;
        end
        WORK: begin
          case (l_addr)
            2'd0: begin rdata <= dir;     if (l_we) dir <= l_data; end
            2'd1: begin rdata <= val;     if (l_we) val <= l_data; end
            2'd2: begin rdata <= scratch; if (l_we) scratch <= l_data; end
            2'd3: rdata <= p_pins;
          endcase
          ack <= 1'b1;
          ps <= REPLY;
        end
        default: if (!req_p[1]) begin
          ack <= 1'b0;
          ps <= WAIT;
        end
      endcase
    end
endmodule

// fault logic-before-synchronizer: The request is decoded from the two state bits instead of being registered.
// - req_p <= {req_p[0], req};
// + req_p <= {req_p[0], hs == ASK};

// fault first-stage-fanout: The target leaves its reply state on the first flop of the request chain.
// - default: if (!req_p[1]) begin
// + default: if (!req_p[0]) begin

// fault unsynchronized: Read data is captured when the transfer starts, with no acknowledge behind it.
// - if (hs == ASK && ack_p[1] && !we) h_rdata <= rdata;
// + if (h_start && !h_write) h_rdata <= rdata;
