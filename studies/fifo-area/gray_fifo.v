// A Gray-pointer FIFO with the ports, latency and reset safety of DualClockFifo, written directly and for few cells.
// It has no binary counters: the pointers count in Gray code, and the RAM is addressed in that order.

module gray_pointer #(parameter BITS = 10) (
  input                 clk,
  input                 rst,
  input                 step,
  output reg [BITS-1:0] code = 0,
  output     [BITS-1:0] next
);
  reg odd = 0;

  // An even code flips bit 0, and an odd one the bit above its lowest 1, or the top bit where there is no such.
  wire [BITS-1:0] candidates = {1'b1, code[BITS-3:0], !odd};
  // In groups of three bits, which fit a look-up table: none[g] says that the groups below g have no candidate.
  wire [BITS/3:0] none;
  wire [BITS-1:0] flips;
  assign none[0] = 1;
  assign next = step ? code ^ flips : code;
  genvar i;
  generate
    for (i = 0; i < BITS; i = i + 1) begin : flip
      assign flips[i] = none[i/3] && candidates[i:i-i%3] == 1 << i%3;
      if (i%3 == 2) assign none[i/3+1] = none[i/3] && candidates[i:i-2] == 0;
    end
  endgenerate

  always @(posedge clk or posedge rst)
    if (rst) {code, odd} <= 0;
    else {code, odd} <= {next, odd ^ step};
endmodule

module gray_fifo #(parameter WIDTH = 32, ADDRESS_BITS = 9) (
  input                  write_clk,
  input                  write_rst,
  input                  write_push_valid,
  output reg             write_push_ready = 0,
  input      [WIDTH-1:0] write_push_data,

  input                  read_clk,
  input                  read_rst,
  output reg             read_pop_valid = 0,
  input                  read_pop_ready,
  output reg [WIDTH-1:0] read_pop_data
);
  localparam N = ADDRESS_BITS;

  function [N-1:0] address(input [N:0] code);
    address = {code[N] ^ code[N-1], code[N-2:0]};
  endfunction

  // Either reset clears both sides at once, and each leaves it in step with its own clock.
  wire either = write_rst || read_rst;
  (* ASYNC_REG = "TRUE" *) reg [1:0] write_hold = 2'b11, read_hold = 2'b11;
  always @(posedge write_clk or posedge either)
    if (either) write_hold <= 2'b11;
    else write_hold <= {write_hold[0], 1'b0};
  always @(posedge read_clk or posedge either)
    if (either) read_hold <= 2'b11;
    else read_hold <= {read_hold[0], 1'b0};
  wire write_clear = write_hold[1], read_clear = read_hold[1];

  wire push = write_push_valid && write_push_ready;
  wire pop = read_pop_valid && read_pop_ready;
  wire [N:0] write_code, write_next, read_code, read_next;
  gray_pointer #(N + 1) write_pointer (write_clk, write_clear, push, write_code, write_next);
  gray_pointer #(N + 1) read_pointer (read_clk, read_clear, pop, read_code, read_next);

  (* ASYNC_REG = "TRUE" *) reg [N:0] read_sync1 = 0, read_sync2 = 0;
  always @(posedge write_clk or posedge write_clear)
    if (write_clear) {read_sync1, read_sync2, write_push_ready} <= 0;
    else begin
      {read_sync1, read_sync2} <= {read_code, read_sync1};
      write_push_ready <= write_next != {~read_sync2[N:N-1], read_sync2[N-2:0]};
    end

  // write_seen gives the fourth edge of latency.
  (* ASYNC_REG = "TRUE" *) reg [N:0] write_sync1 = 0, write_sync2 = 0;
  reg [N:0] write_seen = 0;
  always @(posedge read_clk or posedge read_clear)
    if (read_clear) {write_sync1, write_sync2, write_seen, read_pop_valid} <= 0;
    else begin
      {write_sync1, write_sync2, write_seen} <= {write_code, write_sync1, write_sync2};
      read_pop_valid <= read_next != write_seen;
    end

  (* no_rw_check *) reg [WIDTH-1:0] words [0:(1 << N) - 1];
  always @(posedge write_clk) if (push) words[address(write_code)] <= write_push_data;
  always @(posedge read_clk) read_pop_data <= words[address(read_next)];
endmodule
