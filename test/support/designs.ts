import { DesignError, type Diagnostic, elaborate, type Inside, Module, type Ports } from 'plesio';
import { toVerilog } from 'plesio/verilog';
import { topOf, widthOfPort } from '@plesio/hdl-core/internal';

export const CLOCK = { clock: '100MHz' };

/** What elaboration says of a design; empty if it is accepted. */
export function errorsIn(make: () => Module): readonly Diagnostic[] {
  try {
    elaborate(make());
    return [];
  } catch (error) {
    if (error instanceof DesignError) return error.diagnostics;
    throw error;
  }
}

export const errorsOf = <P extends Ports>(ports: P, body: (io: Inside<P>) => void): readonly Diagnostic[] =>
  errorsIn(() => Module('Test', ports, body));

/** All modules of the export as one text. */
export const verilogOf = (design: Module): string =>
  toVerilog(design)
    .files.map((file) => file.text)
    .join('\n');

/** A Verilog testbench with a variable for each port. Inputs start at 0, and `tick` gives a cycle of `clk`. */
export function benchAround(design: Module, statements: string): string {
  const top = topOf(elaborate(design));
  const declarations = top.ports.map((port) => {
    const subject = `[${widthOfPort(top, port) - 1}:0] \\${port.name} `;
    return port.direction === 'input' ? `reg ${subject} = 0;` : `wire ${subject};`;
  });
  const tick = top.ports.some((port) => port.name === 'clk')
    ? 'task tick; begin #1 clk = 1; #1 clk = 0; end endtask'
    : '';
  const pins = top.ports.map(({ name }) => `.\\${name} (\\${name} )`).join(', ');
  return [
    'module testbench;',
    ...declarations,
    tick,
    `\\${top.name} dut (${pins});`,
    `initial begin #1; ${statements} end`,
    'endmodule',
  ].join('\n');
}
