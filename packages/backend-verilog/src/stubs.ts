import type { NetlistModule } from '@plesio/hdl-core/internal';
import { HEADER, portLines } from './module-text.js';
import { allowing, escaped, indent, parameterValue } from './syntax.js';

/** An empty module with a black box's ports, and the parameters of all its uses, for tools that want a definition. */
export function stubText(uses: readonly NetlistModule[]): string {
  const [{ name, ports, cells }] = uses;
  const parameters = Object.entries(
    Object.fromEntries(uses.flatMap(({ external }) => Object.entries(external?.parameters ?? {}))),
  );
  const plain = cells.map((cell) => ({ ...cell, name: undefined }));
  const lines = [
    '(* blackbox *)',
    `module ${escaped(name)} (`,
    ...indent(portLines(ports, plain)),
    ');',
    ...indent(parameters.map(([key, value]) => `parameter ${escaped(key)} = ${parameterValue(value)};`)),
    'endmodule',
  ];
  return [HEADER, ...allowing(['UNDRIVEN', 'UNUSED'], lines), ''].join('\n');
}
