// Tri-state nets inside a design: shared by instances, driven bit by bit, and nested.
module pad (inout pin, input enable, input value, output heard);
  bufif1 (pin, value, enable);
  assign heard = pin;
endmodule

module source (input enable, input [3:0] value, output [3:0] bus);
  assign bus = enable ? value : 4'bz;
endmodule

module buses (input clk, input [1:0] owner, input [3:0] a, b, direction, output [3:0] shared, heard, output reg [3:0] taken = 0);
  wire [3:0] bus, pins;
  source first (.enable(owner == 0), .value(a), .bus(bus));
  source second (.enable(owner == 1), .value(b), .bus(bus));
  assign bus = owner == 2 ? a + b : owner == 3 ? 4'h9 : 4'bzzzz;
  assign shared = ~bus;
  always @(posedge clk) taken <= bus;

  pad pads [3:0] (.pin(pins), .enable(direction), .value(a), .heard(heard));
  genvar i;
  for (i = 0; i < 4; i = i + 1) begin : others
    assign pins[i] = direction[i] ? 1'bz : b[i];
  end
endmodule
