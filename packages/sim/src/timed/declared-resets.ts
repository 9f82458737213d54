import { combinationalOperandsOf, type NetId, type Port } from '@plesio/hdl-core/internal';
import type { TimedDesign } from './design.js';

export interface ResetPin {
  readonly port: Port;
  readonly activeLow: boolean;
  /** In femtoseconds. */
  readonly hold: number;
}

/** The inputs of the top that lead to a declared reset through nothing but wires, inverters and delays. */
export function declaredResetsOf({ claims, cells, ports }: TimedDesign): ResetPin[] {
  const inputs = new Map(
    ports.filter(({ direction, role }) => direction === 'input' && role === 'data').map((port) => [port.net, port]),
  );
  const pins = new Map<Port, ResetPin>();
  for (const { claim } of claims) {
    if (claim.kind !== 'reset') continue;
    const reached = new Map<NetId, Omit<ResetPin, 'port'>>(claim.nets.map((net) => [net, claim]));
    for (const [net, { activeLow, hold }] of reached) {
      const [cell, port] = [cells[net], inputs.get(net)];
      if (port) pins.set(port, { port, activeLow, hold: Math.max(hold, pins.get(port)?.hold ?? 0) });
      else if (cell.kind === 'delay' && !reached.has(cell.input))
        reached.set(cell.input, {
          activeLow,
          hold: hold + Math.max(...cell.delays.flatMap(({ rise, fall }) => [rise.max, fall.max])),
        });
      else if (cell.kind === 'unary' && cell.operator === 'not')
        reached.set(cell.input, { activeLow: !activeLow, hold });
      else if (['wire', 'slice', 'concat'].includes(cell.kind))
        for (const operand of combinationalOperandsOf(cell)) reached.set(operand, { activeLow, hold });
    }
  }
  return [...pins.values()];
}
