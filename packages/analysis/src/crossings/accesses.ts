import type { MemoryCell, NetId } from '@plesio/hdl-core/internal';
import type { Structure } from '../circuit/structure.js';
import type { Bit } from '../logic/bit-level.js';
import { FALSE, isConstant, type Literal, literalOf, nodeOf, not } from '../logic/gates.js';
import { stepIn, type Timetable, Timetables } from '../sequential/timetable.js';
import type { Capture } from './captures.js';

/** When one side may touch each place: the bits of registers, or the addresses of a memory. */
export interface Accesses extends Pick<Timetable, 'reset' | 'loopsTo'> {
  /** By the steps of its timetable. */
  readonly steps: readonly (readonly number[])[];
}

/** In ticks, with a half for the other edge: the least from a write to a read of its place, and from a read to a write. */
export interface Distances {
  readonly afterWrite: number;
  readonly beforeWrite: number;
}

/** In steps. Two timetables that take longer to repeat together are not compared. */
const LONGEST_ROUND = 20_000;

const gcd = (a: number, b: number): number => (b === 0 ? a : gcd(b, a % b));

export function distancesBetween(writes: Accesses, reads: Accesses): Distances | undefined {
  const [one, other] = [writes, reads].map(({ steps, loopsTo }) => steps.length - loopsTo);
  const round = (one / gcd(one, other)) * other;
  if (round > LONGEST_ROUND) return undefined;
  const [lastWrite, lastRead] = [new Map<number, number>(), new Map<number, number>()];
  let [afterWrite, beforeWrite] = [Infinity, Infinity];
  for (let step = 0; step < Math.max(writes.loopsTo, reads.loopsTo) + 2 * round; step++) {
    for (const place of writes.steps[stepIn(writes, step)]) {
      beforeWrite = Math.min(beforeWrite, (step - (lastRead.get(place) ?? -Infinity)) / 2);
      lastWrite.set(place, step);
    }
    for (const place of reads.steps[stepIn(reads, step)]) {
      afterWrite = Math.min(afterWrite, (step - (lastWrite.get(place) ?? -Infinity)) / 2);
      lastRead.set(place, step);
    }
  }
  return Number.isFinite(Math.min(afterWrite, beforeWrite)) ? { afterWrite, beforeWrite } : undefined;
}

/** Works out the edges at which a word may be written or read, where counters that run by themselves decide that. */
export class AccessFinder {
  private readonly timetables: Timetables;
  /** All the cells of a ring are read by one piece of logic. */
  private readonly heeded = new Map<Timetable, Map<string, ReadonlySet<Bit>[]>>();

  constructor(private readonly structure: Structure) {
    this.timetables = new Timetables(structure);
  }

  /** Of some bits of one word. `tick` rises at the counted edges of its clock. */
  writesOf(sources: readonly Bit[], tick: Literal): Accesses | undefined {
    const { wiring } = this.structure;
    const word = wiring.cells[wiring.bits.netOf(sources[0])];
    if (word.kind === 'memory') return this.writesOfMemory(word, tick);
    const cells = sources.flatMap((bit) => wiring.registerOf(bit) ?? []);
    const edges = cells.map((cell) => wiring.edgeOf(cell));
    if (cells.length < sources.length || edges.some((edge) => nodeOf(edge) !== nodeOf(tick))) return undefined;

    const logic = sources.map((bit) => wiring.nextOfBit(bit));
    const counters = this.timetables.countersGating(logic[0], sources[0], tick);
    const timetable = this.timetables.of(counters, tick);
    // Any other asynchronous reset changes the word at any time.
    if (!timetable || cells.some((cell) => cell.reset?.async && wiring.resetOf(cell) !== timetable.reset))
      return undefined;
    const steps = timetable.steps.map((facts, step) => {
      const edge = edgeAt(tick, step);
      const next = edges.includes(edge) ? wiring.gates.given(logic, facts) : [];
      return sources.filter((bit, index) => edges[index] === edge && next[index] !== literalOf(bit));
    });
    return { ...timetable, steps };
  }

  /** By the flip-flops of one register. */
  readsOf(sources: readonly Bit[], captures: readonly Capture[], tick: Literal): Accesses | undefined {
    const { wiring } = this.structure;
    const [{ sink }] = captures;
    const first = captures.find(({ foreign }) => foreign.includes(sources[0]));
    if (sink.kind !== 'register' || !sink.timing || !first) return undefined;
    const addresses = this.addressesOf(wiring.bits.netOf(sources[0]), sink.reads);
    const counters = [
      ...this.timetables.countersGating(first.logic, sources[0], tick),
      ...this.timetables.countersIn(addresses.flat(), tick),
    ];
    const timetable = this.timetables.of(counters, tick);
    if (!timetable) return undefined;

    const heeded = this.bitsHeeded(timetable, captures, wiring.edgeOf(sink.timing) === tick);
    const steps = timetable.steps.map((facts, step) => {
      const read = sources.filter((bit) => heeded[step].has(bit));
      return read.length === 0 || addresses.length === 0 ? read : addresses.map((each) => this.valueOf(each, facts));
    });
    return isDecided(steps) ? { ...timetable, steps } : undefined;
  }

  private bitsHeeded(timetable: Timetable, captures: readonly Capture[], isOnTick: boolean): ReadonlySet<Bit>[] {
    const { gates, bits } = this.structure.wiring;
    const logic = captures.map((capture) => capture.logic);
    const key = `${isOnTick} ${logic.join()}`;
    const known = this.heeded.get(timetable) ?? new Map<string, ReadonlySet<Bit>[]>();
    const heeded =
      known.get(key) ??
      timetable.steps.map(
        (facts, step) => new Set((step % 2 === 0) === isOnTick ? bits.readBy(gates.given(logic, facts)) : []),
      );
    this.heeded.set(timetable, known.set(key, heeded));
    return heeded;
  }

  private writesOfMemory({ writes }: MemoryCell, tick: Literal): Accesses | undefined {
    const { wiring } = this.structure;
    const ports = writes.map((port) => ({
      edge: wiring.edgeOf(port),
      enable: wiring.bits.level(port.enable),
      address: wiring.bits.of(port.address),
    }));
    const steering = ports.flatMap(({ enable, address }) => [enable, ...address]);
    const timetable = this.timetables.of(this.timetables.countersIn(steering, tick), tick);
    if (!timetable || ports.some(({ edge }) => nodeOf(edge) !== nodeOf(tick))) return undefined;
    const steps = timetable.steps.map((facts, step) =>
      ports
        .filter(({ edge, enable }) => edge === edgeAt(tick, step) && wiring.gates.given([enable], facts)[0] !== FALSE)
        .map(({ address }) => this.valueOf(address, facts)),
    );
    return isDecided(steps) ? { ...timetable, steps } : undefined;
  }

  /** Those at which some nets read a word, if it is a memory. */
  private addressesOf(word: NetId, readers: readonly NetId[]): (readonly Literal[])[] {
    const { wiring } = this.structure;
    if (wiring.cells[word].kind !== 'memory') return [];
    return [...wiring.coneOf(readers)].flatMap((net) => {
      const cell = wiring.cells[net];
      return cell.kind === 'read' && cell.memory === word ? [wiring.bits.of(cell.address)] : [];
    });
  }

  /** Not a number, unless the facts decide it. */
  private valueOf(word: readonly Literal[], facts: readonly Literal[]): number {
    const values = this.structure.wiring.gates.given(word, facts);
    return values.every(isConstant) ? values.reduceRight((high, bit) => 2 * high + bit, 0) : NaN;
  }
}

const edgeAt = (tick: Literal, step: number): Literal => (step % 2 === 0 ? tick : not(tick));
const isDecided = (steps: Accesses['steps']): boolean => !steps.some((places) => places.includes(NaN));
