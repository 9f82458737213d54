// Flip-flops and latches with every kind of control.
module storage (input clk, input [3:0] d, input [7:0] dice,
                output reg [3:0] enabled, cleared, low, sync, inner, both, loaded, latched, reset_latch, falling, ripple,
                output reg set_reset = 0);
  initial {enabled, cleared, low, sync, inner, both, loaded, latched, reset_latch, falling, ripple} = 44'h123456789a0;

  // Controls come from registers, one at a time, so that they neither glitch nor race.
  reg clear = 0, clear_n = 1, preset = 0, load = 0, open = 0, half = 0;
  reg [3:0] source = 0;
  always @(negedge clk) begin
    {clear, preset, load} <= clear || preset || load ? 3'b000 : 3'b1 << dice[2:0];
    clear_n <= dice[5:3] != 0;
    open <= dice[6];
    if (!load && dice[2:0] != 0) source <= d;
  end

  always @(posedge clk) if (dice[7]) enabled <= d;
  always @(posedge clk or posedge clear) if (clear) cleared <= 4'ha; else if (dice[0]) cleared <= cleared + d;
  always @(posedge clk or negedge clear_n) if (!clear_n) low <= 0; else low <= low ^ d;
  always @(posedge clk) if (dice[1]) sync <= 4'h3; else if (dice[2]) sync <= d;
  always @(posedge clk) if (dice[3]) inner <= dice[4] ? 4'h0 : d;
  always @(posedge clk, posedge clear, posedge preset) if (clear) both <= 4'h1; else if (preset) both <= 4'hc; else both <= both + d;
  always @(posedge clk, posedge load) if (load) loaded <= source; else loaded <= loaded - 1'b1;
  always @* if (open) latched = d;
  always @* if (clear) reset_latch = 0; else if (open) reset_latch = d;
  always @* if (clear) set_reset = 0; else if (preset) set_reset = 1;
  always @(negedge clk) falling <= enabled;
  always @(posedge clk) half <= !half;
  always @(posedge half) ripple <= ripple + 1'b1;
endmodule
