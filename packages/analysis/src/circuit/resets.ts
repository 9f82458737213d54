import type { MuxCell, NetId, RegisterCell } from '@plesio/hdl-core/internal';
import type { Bit } from '../logic/bit-level.js';
import { type GateNode, type Literal, nodeOf, not } from '../logic/gates.js';
import type { Wiring } from './wiring.js';

/** A net of one bit, and the level of it that is meant. */
type Level = readonly [net: NetId, isHigh: boolean];

/** How far a signal is followed back through registers that only copy it. */
const MOST_COPIES = 16;
/** More registers than any counter has. */
const MOST_LISTED = 200;

/**
 * Tells resets from other controls. Verilog does not declare a synchronous reset, so there it is what a register's
 * outermost condition tests, if that sets it to a constant.
 */
export class Resets {
  /** By the literal that is true in reset: the registers on which it acts. */
  private readonly users = new Map<Literal, NetId[]>();
  private readonly declared = new Set<Bit>();
  /** By flip-flop, what it takes outside reset. */
  private readonly copied = new Map<Bit, GateNode>();
  private byOriginal: Map<Bit, NetId[]> | undefined;
  private readonly signals = new Map<string, readonly Literal[]>();

  constructor(private readonly wiring: Wiring) {
    wiring.cells.forEach((cell, net) => {
      const level = cell.kind === 'register' ? this.levelOf(cell) : undefined;
      for (const literal of level ? this.signalsIn(level) : []) {
        const users = this.users.get(literal);
        if (users) users.push(net);
        else this.users.set(literal, [net]);
        if (cell.kind === 'register' && cell.reset) this.declared.add(nodeOf(literal));
      }
    });
    for (const [net, { port }] of wiring.inputs) if (port.role === 'reset') this.declared.add(wiring.bitsIn(net)[0]);
  }

  /** The registers that a bit resets, at either level. */
  resetBy(bit: Bit): NetId[] {
    return [2 * bit, 2 * bit + 1].flatMap((literal) => this.users.get(literal) ?? []);
  }

  /** The registers that a bit, or any other copy of the same signal, resets. */
  resetByCopiesOf(bit: Bit): readonly NetId[] {
    const originalOf = (copy: Bit): Bit => this.copiesBehind(copy).at(-1) ?? copy;
    if (!this.byOriginal) {
      this.byOriginal = new Map();
      for (const [literal, nets] of this.users) {
        const original = originalOf(nodeOf(literal));
        this.byOriginal.set(original, nets.concat(this.byOriginal.get(original)?.slice(0, MOST_LISTED) ?? []));
      }
    }
    return this.byOriginal.get(originalOf(bit)) ?? [];
  }

  /** The signals of a register's reset, each as the literal that is true in reset. */
  signalsOf(cell: RegisterCell): readonly Literal[] {
    const level = this.levelOf(cell);
    return level ? this.signalsIn(level) : [];
  }

  /** Whether a bit is a declared reset, a pin that acts as one, or a copy of either. The pin may do so through the copy. */
  isReset(bit: Bit): boolean {
    const path = this.copiesBehind(bit);
    const root = path[path.length - 1];
    const isFromPin = !this.wiring.registerOf(root);
    return path.some(
      (each) => this.declared.has(each) || (isFromPin && (this.users.has(2 * each) || this.users.has(2 * each + 1))),
    );
  }

  /** Some logic of a register's bit, with its own reset and all resets of others inactive. It leaves `data` alone. */
  outsideReset(logic: Literal, bit: Bit, data?: Bit): Literal {
    const { gates, bits } = this.wiring;
    const cell = this.wiring.registerOf(bit);
    if (bits.isBit(nodeOf(logic))) return logic;
    const level = cell && this.levelOf(cell);
    const own = level && !cell.reset?.async ? gates.disjuncts(bits.level(...level)) : [];
    const inactive = (resets: readonly Literal[]): Literal[] => resets.filter((each) => nodeOf(each) !== data).map(not);
    const [rest] = gates.given([logic], inactive(own));
    if (bits.isBit(nodeOf(rest)) && data === undefined) return rest;
    const others = bits
      .readBy([rest])
      .flatMap((each) => [2 * each, 2 * each + 1].find((it) => this.users.has(it)) ?? []);
    return gates.given([rest], inactive(others))[0];
  }

  /** A bit, the one that it merely delays or inverts, and so on back. */
  copiesBehind(bit: Bit): Bit[] {
    const path = [bit];
    for (const copy of path) {
      if (!this.wiring.registerOf(copy) || path.length > MOST_COPIES) break;
      const original = this.copied.get(copy) ?? nodeOf(this.outsideReset(this.wiring.nextOfBit(copy), copy));
      this.copied.set(copy, original);
      if (this.wiring.bits.isBit(original) && !path.includes(original)) path.push(original);
    }
    return path;
  }

  /** The earliest of those that is of the bit's own family. */
  originalOf(bit: Bit, familyOfNet: readonly unknown[]): Bit {
    const copies = this.copiesBehind(bit);
    const familyOf = (copy: Bit): unknown => familyOfNet[this.wiring.bits.netOf(copy)];
    const foreign = copies.findIndex((copy) => familyOf(copy) !== familyOf(bit));
    return copies[(foreign < 0 ? copies.length : foreign) - 1];
  }

  /** The net from which a register takes its value when no reset acts. */
  dataOf(net: NetId, cell: RegisterCell): NetId {
    const mux = cell.reset ? undefined : this.muxAt(cell.next);
    if (!mux) return cell.next;
    // A register that has no reset of its own is often written in the other branch of the one for its neighbours.
    for (const [isHigh, idle, busy] of [
      [true, mux.whenTrue, mux.whenFalse],
      [false, mux.whenFalse, mux.whenTrue],
    ] as const) {
      const behind = this.behindWires(idle);
      if (behind !== net && this.wiring.cells[behind].kind !== 'const') continue;
      const signals = this.signalsIn([mux.select, isHigh]);
      if (signals.length > 0 && signals.every((each) => this.users.has(each) && this.isReset(nodeOf(each))))
        return busy;
    }
    return cell.next;
  }

  private levelOf(cell: RegisterCell): Level | undefined {
    if (cell.reset) return [cell.reset.signal, !cell.reset.activeLow];
    const mux = this.muxAt(cell.next);
    if (!mux) return undefined;
    const isConstant = (net: NetId): boolean => this.wiring.cells[this.behindWires(net)].kind === 'const';
    return isConstant(mux.whenTrue) === isConstant(mux.whenFalse) ? undefined : [mux.select, isConstant(mux.whenTrue)];
  }

  private behindWires(net: NetId): NetId {
    const { cells } = this.wiring;
    let found = net;
    for (let cell = cells[found]; cell.kind === 'wire'; cell = cells[found]) found = cell.input;
    return found;
  }

  private muxAt(net: NetId): MuxCell | undefined {
    const cell = this.wiring.cells[this.behindWires(net)];
    return cell.kind === 'mux' ? cell : undefined;
  }

  /** The pins and registers of which any one makes the level hold. Other logic is left out, and so never built as gates. */
  private signalsIn(level: Level): readonly Literal[] {
    const { cells, bits } = this.wiring;
    const known = this.signals.get(level.join());
    if (known) return known;
    const found: Literal[] = [];
    const levels = new Map([[level.join(), level]]);
    const add = (...each: Level): void => void levels.set(each.join(), each);
    for (const [given, isHigh] of levels.values()) {
      const net = this.behindWires(given);
      const cell = cells[net];
      if (cell.kind === 'unary' && cell.operator === 'not') add(cell.input, !isHigh);
      else if (cell.kind === 'binary' && cell.operator === (isHigh ? 'or' : 'and'))
        for (const operand of [cell.left, cell.right]) add(operand, isHigh);
      else if (this.wiring.isSource(cell.kind === 'slice' ? this.behindWires(cell.input) : net))
        found.push(bits.level(net, isHigh));
    }
    this.signals.set(level.join(), found);
    return found;
  }
}
