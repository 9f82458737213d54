// expect: clean
// Two case-statement machines run a four-phase handshake, and the held word is captured when the synchronized request is seen.

module top(input logic pclk, presetn, valid, input logic [7:0] pdata, output logic ready,
           input logic hclk, hresetn, output logic [7:0] hdata);
  localparam logic [1:0] IDLE = 0, ASK = 1, DROP = 2, TAKE = 1, DONE = 2;
  logic [1:0] ps, hs, ack_s, req_s;
  logic req, ack;
  logic [7:0] held;
  assign ready = ps == IDLE;
  always_ff @(posedge pclk or negedge presetn)
    if (!presetn) begin ps <= IDLE; req <= 0; ack_s <= 0; held <= 0; end
    else begin
      ack_s <= {ack_s[0], ack};
      case (ps)
        IDLE: if (valid) begin held <= pdata; req <= 1; ps <= ASK; end
        ASK: if (ack_s[1]) begin req <= 0; ps <= DROP; end
        default: if (!ack_s[1]) ps <= IDLE;
      endcase
    end
  always_ff @(posedge hclk or negedge hresetn)
    if (!hresetn) begin hs <= IDLE; ack <= 0; req_s <= 0; hdata <= 0; end
    else begin
      req_s <= {req_s[0], req};
      case (hs)
        IDLE: if (req_s[1]) hs <= TAKE;
        TAKE: begin hdata <= held; ack <= 1; hs <= DONE; end
        default: if (!req_s[1]) begin ack <= 0; hs <= IDLE; end
      endcase
    end
endmodule
