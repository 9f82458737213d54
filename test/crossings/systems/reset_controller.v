// expect: clean
// Reset controller that filters a lock input on the reference clock and releases bus, memory and core resets in order, each through its own bridge.

module top(
  input ref_clk, input button_n, input locked, output all_up,
  input bus_clk, input bus_soft, output reg [7:0] bus_time,
  input mem_clk, output reg refresh,
  input core_clk, output reg [15:0] pc
);
  wire ref_n;
  rst_bridge #(3) u_ref(ref_clk, button_n, ref_n);
  wire lock_s, trained_s;
  reg trained;
  resync u_lock(ref_clk, ref_n, locked, lock_s);
  resync u_trained(ref_clk, ref_n, trained, trained_s);

  reg [7:0] settle;
  reg bus_go, mem_go, core_go;
  always @(posedge ref_clk or negedge ref_n)
    if (!ref_n) begin
      settle <= 0; {bus_go, mem_go, core_go} <= 3'b000;
    end else if (!lock_s) begin
      settle <= 0; {bus_go, mem_go, core_go} <= 3'b000;
    end else begin
      if (!(&settle)) settle <= settle + 8'd1;
      if (settle == 8'd127) bus_go <= 1'b1;
      if (&settle) mem_go <= 1'b1;
      if (mem_go && trained_s) core_go <= 1'b1;
    end
  assign all_up = core_go;

  wire bus_n, mem_n;
  rst_bridge u_bus(bus_clk, bus_go, bus_n);
  rst_bridge u_mem(mem_clk, mem_go, mem_n);
  reg core_r0, core_r1;
  always @(posedge core_clk or negedge core_go)
    if (!core_go) {core_r1, core_r0} <= 2'b11;
    else          {core_r1, core_r0} <= {core_r0, 1'b0};

  always @(posedge bus_clk or negedge bus_n)
    if (!bus_n) bus_time <= 0;
    else        bus_time <= bus_soft ? 8'd0 : bus_time + 8'd1;

  reg [8:0] mem_time;
  always @(posedge mem_clk or negedge mem_n)
    if (!mem_n) begin
      mem_time <= 0; trained <= 1'b0; refresh <= 1'b0;
    end else begin
      mem_time <= mem_time + 9'd1;
      if (&mem_time) trained <= 1'b1;
      refresh <= trained && mem_time == 0;
    end

  always @(posedge core_clk or posedge core_r1)
    if (core_r1) pc <= 16'h0100;
    else         pc <= pc + 16'd4;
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

// fault reset-release: The filtered lock is ANDed into the memory reset after its bridge.
// - rst_bridge u_mem(mem_clk, mem_go, mem_n);
// + wire mem_pre; rst_bridge u_mem(mem_clk, mem_go, mem_pre); assign mem_n = mem_pre & lock_s;

// fault reset-release: The core's reset bridge is only one flop long.
// - reg core_r0, core_r1;
// + reg core_r1;
// - if (!core_go) {core_r1, core_r0} <= 2'b11;
// - else          {core_r1, core_r0} <= {core_r0, 1'b0};
// + if (!core_go) core_r1 <= 1'b1; else          core_r1 <= 1'b0;

// fault unsynchronized: The sequencer waits on the memory domain's flag directly.
// - if (mem_go && trained_s) core_go <= 1'b1;
// + if (mem_go && trained) core_go <= 1'b1;
