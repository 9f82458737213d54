import { range } from '@plesio/hdl-core';
import {
  type Cell,
  combinationalOperandsOf,
  isOperator,
  type MemoryCell,
  type NetId,
  type ReadCell,
} from '@plesio/hdl-core/internal';
import { FALSE, type GateNode, Gates, type Literal, nodeOf, not } from './gates.js';
import { type Bits, bitsOfValue, gatesOf, matches } from './operators.js';

/** One bit of a pin, register, latch or memory word, as the variable that stands for it. */
export type Bit = GateNode;

/** In bits. A larger table of constants is not turned into gates. */
export const LARGEST_TABLE = 16_384;
export const MANY_INPUTS = 200;

/** The nets of a flat design as gates. Only those that are asked for are built, so a large design costs little. */
export class BitLevel {
  readonly gates = new Gates();
  private readonly known = new Map<NetId, Bits>();
  private readonly wide = new Map<Literal, ReadonlySet<Bit>>();
  private readonly places = new Map<Bit, readonly [net: NetId, index: number]>();

  constructor(
    private readonly cells: readonly Cell[],
    private readonly widestProduct?: number,
  ) {}

  of(root: NetId): Bits {
    const { known, cells } = this;
    const stack = [root];
    while (stack.length > 0) {
      const net = stack[stack.length - 1];
      const waiting = stack.length;
      if (!known.has(net))
        for (const operand of combinationalOperandsOf(cells[net])) if (!known.has(operand)) stack.push(operand);
      if (stack.length > waiting) continue;
      if (!known.has(net)) known.set(net, this.build(net));
      stack.pop();
    }
    return known.get(root) ?? [];
  }

  /** The value of a net of one bit, or its inverse. */
  level(net: NetId, isHigh = true): Literal {
    return isHigh ? this.of(net)[0] : not(this.of(net)[0]);
  }

  /** False for a gate, and for a variable that stands for what is not modelled. */
  isBit(node: GateNode): boolean {
    return this.places.has(node);
  }

  netOf(bit: Bit): NetId {
    return this.places.get(bit)?.[0] ?? -1;
  }

  indexOf(bit: Bit): number {
    return this.places.get(bit)?.[1] ?? -1;
  }

  /** The bits that some logic reads. */
  readBy(roots: Bits): Bit[] {
    return this.gates.support(roots).filter((node) => this.places.has(node));
  }

  /** The same for one literal. A wide one is remembered, since each of its bits may ask. */
  inputsOf(literal: Literal): ReadonlySet<Bit> {
    const inputs = this.wide.get(literal) ?? new Set(this.readBy([literal]));
    if (inputs.size > MANY_INPUTS) this.wide.set(literal, inputs);
    return inputs;
  }

  private build(net: NetId): Bits {
    const cell = this.cells[net];
    const bitsOf = (operand: NetId): Bits => this.known.get(operand) ?? [];
    if (cell.kind === 'const') return cell.width === 0 ? [] : bitsOfValue(cell.value, cell.width);
    if (cell.kind === 'wire') return bitsOf(cell.input);
    if (cell.kind === 'read') return this.read(cell, bitsOf(cell.memory), bitsOf(cell.address));
    if (isOperator(cell))
      return (
        gatesOf(this.gates, cell, bitsOf, this.widestProduct) ??
        this.unknown(combinationalOperandsOf(cell).flatMap(bitsOf), cell.width)
      );
    return range(cell.width).map((index) => {
      const variable = this.gates.variable();
      this.places.set(nodeOf(variable), [net, index]);
      return variable;
    });
  }

  /** A word that may have any value, and may change with any of the inputs. */
  private unknown(inputs: Bits, width: number): Bits {
    const { gates } = this;
    const mixed = gates.any(inputs.map((input) => gates.and(input, gates.variable())));
    return range(width).map(() => gates.xor(gates.variable(), mixed));
  }

  private read({ memory, width }: ReadCell, contents: Bits, address: Bits): Bits {
    const { gates } = this;
    const { writes, init } = this.cells[memory] as MemoryCell;
    if (writes.length > 0 || !init || init.length * width > LARGEST_TABLE)
      return gates.differences(this.unknown(address, width), contents);
    return init.slice(0, 2 ** address.length).reduce<Bits>(
      (others, word, index) => {
        const hit = matches(gates, address, BigInt(index));
        return bitsOfValue(word, width).map((bit, place) => gates.or(gates.and(hit, bit), others[place]));
      },
      contents.map(() => FALSE),
    );
  }
}
