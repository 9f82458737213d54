import { checkInteger, type Module, range } from '@plesio/hdl-core';
import { type Sim, TestbenchError } from '@plesio/sim';
import { type ClockLink, clockLinksOf } from '@plesio/stdlib-cdc';

export interface ClockMonitorOptions {
  /** The nodes of which nothing is expected. */
  readonly faulty?: readonly number[];
  /** The path of the network's instance, unless it is the top. */
  readonly path?: string;
}

/** One guarantee, at the point of the run where it had the least margin. */
export interface ClockGuarantee {
  readonly name: string;
  readonly unit: 'ps' | 'ticks';
  readonly relation: '≤' | '≥';
  /** Both are NaN while the run has not put it to the test. */
  readonly measured: number;
  readonly bound: number;
  readonly holds: boolean;
}

/** It follows the simulation. */
export interface ClockMonitor {
  /** By node, the times of its edges in picoseconds since the monitor started. A faulty node has none. */
  readonly ticks: readonly (readonly number[])[];
  guarantees(): ClockGuarantee[];
  /** Fails the run with every guarantee that has been broken so far. */
  check(): void;
}

export type Sample = readonly [measured: number, bound: number];

/** Half a femtosecond, which is below the engine's grain and above the rounding of a difference. */
export const GRAIN = 0.0005;

export function guarantee(
  name: string,
  [relation, unit]: readonly [ClockGuarantee['relation'], ClockGuarantee['unit']],
  samples: Iterable<Sample>,
): ClockGuarantee {
  let [measured, bound, least] = [NaN, NaN, Infinity];
  for (const sample of samples) {
    const margin = relation === '≤' ? sample[1] - sample[0] : sample[0] - sample[1];
    if (margin < least) [measured, bound, least] = [...sample, margin];
  }
  return { name, unit, relation, measured: Math.round(measured * 1000) / 1000, bound, holds: least >= -GRAIN };
}

/** How many of some ascending times are at or before one. */
export function countUpTo(times: readonly number[], time: number): number {
  let [low, high] = [0, times.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (times[middle] <= time + GRAIN) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The edges at the input of a pipeline, and those of its first stage. */
type Entrance = readonly [offered: readonly number[], taken: readonly number[]];

/** At each edge, how many earlier ones the first stage has not taken. With any, edges are lost. */
const backlogsOf = ([offered, taken]: Entrance): number[] =>
  offered.map((time, earlier) => Math.max(0, earlier - countUpTo(taken, time)));

interface Input {
  readonly edges: readonly number[];
  /** A fault may have raised it before the record began. */
  readonly early: number;
  /** Those of its local pipelines, if its sender is faulty. */
  readonly fragile: readonly Entrance[];
}

/** The edges of a network's correct nodes, and of the wires that lead to them. Ticks are numbered from 1. */
export class TickRecord {
  readonly correct: readonly number[];
  readonly ticks: readonly (readonly number[])[];
  /** Those between correct nodes. */
  readonly soundLinks: readonly ClockLink[];
  private readonly inputs: readonly (readonly Input[])[];
  private readonly entrances: readonly Entrance[];
  private readonly edges = new Map<string, readonly number[]>();
  private readonly start: bigint;
  private readonly prefix: string;

  constructor(
    private readonly sim: Sim,
    network: Module,
    nodes: number,
    { faulty = [], path }: ClockMonitorOptions,
  ) {
    for (const node of faulty) checkInteger('A faulty node', node, { max: nodes - 1 });
    [this.start, this.prefix] = [sim.now, path === undefined ? '' : `${path}.`];
    const isCorrect = (node: number): boolean => !faulty.includes(node);
    const links = clockLinksOf(network).filter(({ to }) => isCorrect(to));
    this.correct = range(nodes).filter(isCorrect);
    if (this.correct.length === 0) throw new TestbenchError('With every node faulty, there is nothing to watch.');
    this.ticks = range(nodes).map((node) => (isCorrect(node) ? this.edgesOf(`node${node}.clock`) : []));
    const entrance = (offered: string, pipeline: string): Entrance => [
      this.edgesOf(offered),
      this.edgesOf(`${pipeline}.element0`),
    ];
    const localsOf = ({ counters }: ClockLink): Entrance[] =>
      counters.map((own) => entrance(`${own.path}.localTick`, `${own.path}.local`));
    const inputOf = (link: ClockLink): Input => ({
      edges: this.edgesOf(link.wire),
      early: Number(sim.levels(this.prefix + link.wire) === '1'),
      fragile: isCorrect(link.from) ? [] : localsOf(link),
    });
    this.inputs = range(nodes).map((node) => links.filter(({ to }) => to === node).map(inputOf));
    this.soundLinks = links.filter(({ from }) => isCorrect(from));
    this.entrances = this.soundLinks.flatMap((link) => [
      ...localsOf(link),
      ...link.counters.map((own) => entrance(link.wire, `${own.path}.remote`)),
    ]);
  }

  get now(): number {
    return Number(this.sim.now - this.start) / 1000;
  }

  /** The numbers of the ticks that some correct node has sent. */
  get numbers(): number[] {
    return range(Math.max(...this.ticks.map(({ length }) => length))).map((index) => index + 1);
  }

  /** The list grows as the run goes on. */
  edgesOf(signal: string): readonly number[] {
    const known = this.edges.get(signal);
    if (known) return known;
    const times: number[] = [];
    this.edges.set(signal, times);
    this.sim.watch(this.prefix + signal, () => times.push(this.now));
    return times;
  }

  /** Infinity if none has sent it. */
  first(tick: number): number {
    return Math.min(...this.correct.map((node) => this.ticks[node][tick - 1] ?? Infinity));
  }

  /** If one has not sent it yet, now is the least that this can be. */
  last(tick: number): number {
    return Math.max(...this.correct.map((node) => this.ticks[node][tick - 1] ?? this.now));
  }

  /**
   * Gives how many of a node's wires had delivered a tick by some time. A faulty sender that has let the node's local
   * pipeline overflow can pass for level from then on, whatever it has sent.
   */
  deliveries(): (node: number, tick: number, time: number) => number {
    const lossAt = (entrance: Entrance): number => entrance[0][backlogsOf(entrance).findIndex(Boolean)] ?? Infinity;
    const inputs = this.inputs.map((own) =>
      own.map((input) => ({ ...input, loss: Math.min(...input.fragile.map(lossAt)) })),
    );
    return (node, tick, time) =>
      inputs[node].filter(({ edges, early, loss }) => loss <= time || early + countUpTo(edges, time) >= tick).length;
  }

  spacing(least: number): ClockGuarantee {
    const gaps = this.ticks.flatMap((times) => times.slice(1).map((time, at): Sample => [time - times[at], least]));
    return guarantee('spacing', ['≥', 'ps'], gaps);
  }

  overflow(): ClockGuarantee {
    const waiting = this.entrances.flatMap(backlogsOf).map((backlog): Sample => [backlog, 0]);
    return guarantee('overflow', ['≤', 'ticks'], waiting);
  }

  monitorOf(guarantees: () => ClockGuarantee[]): ClockMonitor {
    const check = (): void => {
      const broken = guarantees()
        .filter(({ holds }) => !holds)
        .map(({ name, measured, relation, bound, unit }) => `${name} is ${measured} ${unit}, not ${relation} ${bound}`);
      if (broken.length > 0) throw new TestbenchError(`The clocks have broken their bounds: ${broken.join('; ')}.`);
    };
    return { ticks: this.ticks, guarantees, check };
  }
}
