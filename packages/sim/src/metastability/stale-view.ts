import { type Cell, type CellTable, combinationalOperandsOf, mapOperands, type NetId } from '@plesio/hdl-core/internal';

/** A copy of some logic in which a few nets have other values. What does not depend on those is shared. */
export class StaleView {
  private readonly copies = new Map<NetId, NetId>();

  constructor(
    private readonly table: CellTable,
    /** Whether a net can depend on a replaced one at all. */
    private readonly isExposed: (net: NetId) => boolean,
    /** The bits to invert in a net, if any. */
    private readonly flipsOf: (net: NetId, cell: Cell) => NetId | undefined,
  ) {}

  of(root: NetId): NetId {
    const { table, copies } = this;
    const copyOf = (net: NetId): NetId => copies.get(net) ?? net;
    const isDone = (net: NetId): boolean => copies.has(net) || !this.isExposed(net);
    const stack = [root];
    for (let net = stack.at(-1); net !== undefined; net = stack.at(-1)) {
      const cell = table.cells[net];
      const operands = isDone(net) ? [] : combinationalOperandsOf(cell);
      const depth = stack.length;
      for (const operand of operands) if (!isDone(operand)) stack.push(operand);
      if (stack.length > depth) continue;
      stack.pop();
      if (isDone(net)) continue;
      const copy = operands.some((operand) => copyOf(operand) !== operand)
        ? table.append(mapOperands(cell, copyOf))
        : net;
      const flips = this.flipsOf(net, cell);
      copies.set(net, flips === undefined ? copy : table.binary('xor', copy, flips));
    }
    return copyOf(root);
  }
}
