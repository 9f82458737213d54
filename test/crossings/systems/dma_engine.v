// expect: clean
// A copy engine takes descriptors by a handshake, streams the generated words to a third clock through a FIFO, and reports completion by a toggle.

module top(
  input rst_n,
  input cpu_clk, input start, output idle, input [11:0] base, input [5:0] length, output reg [7:0] completed,
  input mem_clk, output reg [11:0] mem_addr, input [15:0] mem_data,
  input io_clk, output io_valid, input io_ready, output [15:0] io_data, output io_last
);
  wire cpu_n, mem_n, io_n;
  rst_bridge u_c(cpu_clk, rst_n, cpu_n);
  rst_bridge u_m(mem_clk, rst_n, mem_n);
  rst_bridge u_i(io_clk, rst_n, io_n);

  wire job, room;
  wire [17:0] desc;
  reg moving;
  reg [5:0] left;
  word_link #(18) u_job(cpu_clk, cpu_n, start, idle, {length, base}, mem_clk, mem_n, job, !moving, desc);
  wire final_word = left == 0;
  always @(posedge mem_clk or negedge mem_n)
    if (!mem_n) begin
      moving <= 1'b0; left <= 0; mem_addr <= 0;
    end else if (!moving) begin
      if (job) {moving, left, mem_addr} <= {1'b1, desc};
    end else if (room) begin
      mem_addr <= mem_addr + 12'd1;
      left <= left - 6'd1;
      if (final_word) moving <= 1'b0;
    end
  stream_queue #(17, 3) u_out(mem_clk, mem_n, moving, room, {final_word, mem_data},
                              io_clk, io_n, io_valid, io_ready, {io_last, io_data});

  // Packets are long enough to keep completions several processor cycles apart.
  wire sent = io_valid && io_ready && io_last;
  wire done;
  event_link u_done(io_clk, io_n, sent, cpu_clk, cpu_n, done);
  always @(posedge cpu_clk or negedge cpu_n)
    if (!cpu_n)    completed <= 0;
    else if (done) completed <= completed + 8'd1;
endmodule

module rst_bridge #(parameter N = 2) (input clk, input in_n, output out_n);
  reg [N-1:0] sh;
  always @(posedge clk or negedge in_n)
    if (!in_n) sh <= {N{1'b0}};
    else       sh <= {sh[N-2:0], 1'b1};
  assign out_n = sh[N-1];
endmodule

module event_link(input sclk, input srst_n, input fire, input dclk, input drst_n, output fired);
  reg t;
  reg [2:0] s;
  always @(posedge sclk or negedge srst_n)
    if (!srst_n) t <= 1'b0;
    else         t <= t ^ fire;
  always @(posedge dclk or negedge drst_n)
    if (!drst_n) s <= 3'b000;
    else         s <= {s[1:0], t};
  assign fired = s[2] ^ s[1];
endmodule

module word_link #(parameter W = 8) (
  input sclk, input srst_n, input svalid, output sready, input [W-1:0] sdata,
  input dclk, input drst_n, output reg dvalid, input dready, output reg [W-1:0] ddata
);
  reg req, ack;
  reg [W-1:0] hold;
  wire req_d, ack_s;
  resync u_req(dclk, drst_n, req, req_d);
  resync u_ack(sclk, srst_n, ack, ack_s);
  assign sready = req == ack_s;
  always @(posedge sclk or negedge srst_n)
    if (!srst_n) begin
      req <= 1'b0; hold <= 0;
    end else if (svalid && sready) begin
      req <= !req; hold <= sdata;
    end
  always @(posedge dclk or negedge drst_n)
    if (!drst_n) begin
      ack <= 1'b0; dvalid <= 1'b0; ddata <= 0;
    end else if (req_d != ack && (!dvalid || dready)) begin
      ack <= !ack; dvalid <= 1'b1; ddata <= hold;
    end else if (dready) dvalid <= 1'b0;
endmodule

module stream_queue #(parameter W = 8, A = 2) (
  input iclk, input irst_n, input ivalid, output iready, input [W-1:0] idata,
  input oclk, input orst_n, output reg ovalid, input oready, output reg [W-1:0] odata
);
  reg [W-1:0] store [0:(1<<A)-1];
  reg [A:0] ib, ig, ob, og;
  wire [A:0] ig_o, og_i;
  resync #(A+1) u_i2o(oclk, orst_n, ig, ig_o);
  resync #(A+1) u_o2i(iclk, irst_n, og, og_i);
  wire [A:0] ib1 = ib + 1'b1, ob1 = ob + 1'b1;
  assign iready = (ig ^ og_i) != (3 << (A-1));
  wire fetch = og != ig_o && (!ovalid || oready);
  always @(posedge iclk) if (ivalid && iready) store[ib[A-1:0]] <= idata;
  always @(posedge iclk or negedge irst_n)
    if (!irst_n) begin
      ib <= 0; ig <= 0;
    end else if (ivalid && iready) begin
      ib <= ib1; ig <= ib1 ^ (ib1 >> 1);
    end
  always @(posedge oclk) if (fetch) odata <= store[ob[A-1:0]];
  always @(posedge oclk or negedge orst_n)
    if (!orst_n) begin
      ob <= 0; og <= 0; ovalid <= 1'b0;
    end else if (fetch) begin
      ob <= ob1; og <= ob1 ^ (ob1 >> 1); ovalid <= 1'b1;
    end else if (oready) ovalid <= 1'b0;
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

// fault unsynchronized: The completion toggle is clocked by the memory clock although its event comes from the output clock.
// - event_link u_done(io_clk, io_n, sent, cpu_clk, cpu_n, done);
// + event_link u_done(mem_clk, mem_n, sent, cpu_clk, cpu_n, done);

// fault reconvergence: Start and end of packet cross as separate toggles that together drive one in-packet flag, so a one-word packet can leave it stuck.
// - input cpu_clk, input start, output idle, input [11:0] base, input [5:0] length, output reg [7:0] completed,
// + input cpu_clk, input start, output idle, output reg in_packet, input [11:0] base, input [5:0] length, output reg [7:0] completed,
// - wire done;
// + wire done, begun; reg mid; always @(posedge io_clk or negedge io_n) if (!io_n) mid <= 1'b0; else if (io_valid && io_ready) mid <= !io_last; event_link u_begin(io_clk, io_n, io_valid && io_ready && !mid, cpu_clk, cpu_n, begun); always @(posedge cpu_clk or negedge cpu_n) if (!cpu_n) in_packet <= 1'b0; else        in_packet <= (in_packet | begun) & ~done;
