import { range } from '@plesio/hdl-core';
import type { Cell, NetId, RegisterCell } from '@plesio/hdl-core/internal';
import { hasBit } from '../search/collections.js';
import { Bdd, FALSE, type Logic, TRUE } from './bdd.js';
import { BitLogic, refuseCell } from './bit-logic.js';
import type { Bit, FlatCircuit } from './flat-circuit.js';

/** What a bit does, as functions of the others. */
export interface Conduct {
  /** The level that it moves to by itself. For a flip-flop, that is its own unless it is in an asynchronous reset. */
  readonly next: Logic;
  /** Of a flip-flop: it takes `data` as `clock` becomes true. */
  readonly sample?: { readonly clock: Logic; readonly data: Logic };
}

const logicOf = (level: boolean): Logic => (level ? TRUE : FALSE);
const initOf = (cell: Cell): bigint | undefined => ('init' in cell && cell.kind !== 'memory' ? cell.init : undefined);

/** The inputs, gates, latches and flip-flops of a circuit, bit by bit. Their numbers are their variables. */
export class StateBits {
  readonly bdd = new Bdd();
  readonly bits: readonly Bit[];
  /** After the reset. */
  readonly levels: boolean[];
  /** The bits that may ever change. */
  readonly moving = new Set<number>();
  private readonly firstOf = new Map<NetId, number>();

  constructor(
    private readonly circuit: FlatCircuit,
    cone: readonly NetId[],
  ) {
    this.bits = circuit.stateBitsOf(cone);
    this.bits.forEach(({ net, bit }, index) => this.firstOf.set(net, index - bit));
    this.levels = this.bits.map(({ net, bit }) => hasBit(initOf(circuit.cells[net]) ?? 0n, bit));
  }

  cellOf(index: number): Cell {
    return this.circuit.cells[this.bits[index].net];
  }

  numberOf({ net, bit }: Bit): number | undefined {
    const first = this.firstOf.get(net);
    return first === undefined ? undefined : first + bit;
  }

  /** The logic as it is now: the bits that do not move are constants in it. */
  logic(): BitLogic {
    const { cells } = this.circuit;
    return new BitLogic(this.bdd, cells, (net) =>
      range(cells[net].width).map((bit) => {
        const index = this.numberOf({ net, bit }) ?? 0;
        return this.moving.has(index) ? this.bdd.variable(index) : logicOf(this.levels[index]);
      }),
    );
  }

  conductOf(logic: BitLogic, index: number): Conduct {
    const [{ bdd }, { net, bit }, cell] = [this, this.bits[index], this.cellOf(index)];
    const own = logic.wordOf(net);
    switch (cell.kind) {
      case 'delay':
        return { next: logic.wordOf(cell.input)[bit] };
      case 'mutex':
        return { next: bdd.and(logic.wordOf(cell.input)[bit], bdd.not(own[1 - bit])) };
      case 'latch':
        return { next: bdd.choose(logic.wordOf(cell.enable)[0], logic.wordOf(cell.data)[bit], own[bit]) };
      case 'register': {
        const [clock] = logic.wordOf(cell.clock);
        const data = this.underReset(logic, cell, bit, logic.wordOf(cell.next)[bit]);
        const next = cell.reset?.async ? this.underReset(logic, cell, bit, own[bit]) : own[bit];
        return { next, sample: { clock: cell.edge === 'rising' ? clock : bdd.not(clock), data } };
      }
      default:
        return { next: own[bit] };
    }
  }

  private underReset(logic: BitLogic, { reset }: RegisterCell, bit: number, otherwise: Logic): Logic {
    if (!reset) return otherwise;
    const isActive = this.bdd.xor(logic.wordOf(reset.signal)[0], logicOf(reset.activeLow));
    return this.bdd.choose(isActive, logicOf(hasBit(reset.value, bit)), otherwise);
  }

  /** Powers up, and then lets all settle if a reset holds it. What neither decides is low. */
  settle(isInReset: boolean): void {
    const all = range(this.bits.length);
    this.settleSome(
      all.filter((index) => this.cellOf(index).kind === 'delay' && initOf(this.cellOf(index)) === undefined),
    );
    if (isInReset) this.settleSome(all);
  }

  private settleSome(indices: readonly number[]): void {
    for (let round = 0, restless: number | undefined = 0; restless !== undefined; round++) {
      if (round > 2 * indices.length + 2)
        refuseCell(
          this.cellOf(restless),
          'This loop does not come to rest at power-up or in reset, so its first state is unknown.',
          'Give one of its gates a reset.',
        );
      restless = undefined;
      let logic = this.logic();
      for (const index of indices) {
        const [cell, held] = [this.cellOf(index), logicOf(this.levels[index])];
        const next =
          cell.kind === 'register'
            ? this.underReset(logic, cell, this.bits[index].bit, held)
            : this.conductOf(logic, index).next;
        if (next === held) continue;
        this.levels[index] = next === TRUE;
        [restless, logic] = [index, this.logic()];
      }
    }
  }

  /** Spreads change from the bits that move. The rest, such as a data path with steady inputs, drops out. */
  spread(): void {
    for (let count = -1; count < this.moving.size;) {
      count = this.moving.size;
      const logic = this.logic();
      const woken = range(this.bits.length).filter((index) => {
        if (this.moving.has(index)) return false;
        const [{ next, sample }, held] = [this.conductOf(logic, index), logicOf(this.levels[index])];
        return next !== held || (sample !== undefined && sample.clock > TRUE && sample.data !== held);
      });
      for (const index of woken) this.moving.add(index);
    }
  }
}
