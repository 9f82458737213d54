import { cyclicComponents, postOrder } from '@plesio/hdl-core/internal';
import type { Structure } from '../circuit/structure.js';
import { type Arc, type Level, LEVELS, spanOf } from './arcs.js';
import { type ClockEdge, distanceBetween, type RootClock } from './clock-edges.js';
import { type Branch, type ClockArrival, ClockNetwork, commonBranch, type TimingClock } from './clock-network.js';
import { type DefaultDelays, TimingGraph } from './graph.js';
import type { TimingNode } from './nodes.js';
import { type End, type PortDelays, type Start, terminalsOf } from './terminals.js';

export interface TimingSetting extends DefaultDelays, PortDelays {
  /** By domain or clock pin. The name of any other net, such as an oscillator's output, makes that a clock too. */
  readonly clocks?: Readonly<Record<string, TimingClock>>;
}

/** Paths are kept apart by what launches them, since that decides when they are due. */
interface Launch {
  readonly edge: ClockEdge;
  readonly branch: Branch;
}

/** The earliest or latest change of a node, in femtoseconds after the ideal edge that launches it. */
export interface Change {
  readonly node: TimingNode;
  readonly level: Level;
  readonly time: number;
  readonly cause?: Change;
  /** When that edge reaches the start of the path. */
  readonly clock: number;
}

/** Each by level. */
interface Times {
  readonly min: (Change | undefined)[];
  readonly max: (Change | undefined)[];
  readonly due: number[];
}

/** One path against one capturing edge. */
export interface Check {
  readonly slack: number;
  readonly change: Change;
  readonly launch: ClockEdge;
  readonly capture: ClockEdge;
  readonly distance: number;
  readonly skew: number;
}

const worse = (a: Check | undefined, b: Check): Check => (a && a.slack <= b.slack ? a : b);

/** Arrival times forwards and due times backwards, each in one pass. */
export class Propagation {
  readonly graph: TimingGraph;
  readonly network: ClockNetwork;
  readonly ends: readonly End[];
  /** The delays and mutexes on loops. They change by no clock, so paths stop there. */
  readonly looping: ReadonlySet<TimingNode> = new Set();
  /** Each node after those that it follows. */
  readonly order: readonly TimingNode[];
  readonly worst = new Map<End, { setup?: Check; hold?: Check }>();
  /** By stated clock: the factor by which its period must grow for every set-up time to be met. */
  readonly stretch = new Map<RootClock, number>();
  private readonly times: (Map<Launch, Times> | undefined)[] = [];
  private readonly launches = new Map<ClockEdge, Map<Branch, Launch>>();

  constructor(structure: Structure, setting: TimingSetting) {
    const graph = (this.graph = new TimingGraph(structure.wiring, setting));
    const { starts, ends } = terminalsOf(graph, setting);
    const { nodes } = graph;
    this.ends = ends;
    const before = (node: TimingNode): TimingNode[] => this.arcsInto(node).map(({ from }) => from);
    this.looping = new Set(
      cyclicComponents(nodes.count, before)
        .flat()
        .filter((node) => ['delay', 'mutex'].includes(nodes.driverOf(node)?.kind ?? '')),
    );
    const clocked = [...starts, ...ends].map(({ timing }) => timing);
    this.network = new ClockNetwork(structure, graph, setting.clocks ?? {}, clocked, (node) => this.arcsInto(node));
    this.order = postOrder(
      nodes.count,
      ends.flatMap(({ pins }) => pins),
      before,
    );

    for (const start of starts) this.launch(start);
    for (const node of this.order) for (const arc of this.arcsInto(node)) this.carry(arc);
    for (const end of ends) for (const capture of this.network.at(end.timing)) this.check(end, capture);
    for (const node of this.order.toReversed()) {
      for (const arc of this.arcsInto(node))
        this.eachDue(arc, (_, { due }, level, time) => (due[level] = Math.min(due[level], time)));
    }
  }

  arcsInto(node: TimingNode): readonly Arc[] {
    return this.looping.has(node) ? [] : this.graph.into(node).filter(({ role }) => !role || role === 'mutex');
  }

  /** The least set-up slack of the paths through an arc, and the period of the clock that launches that path. */
  slackOf(arc: Arc): { slack: number; period: number } | undefined {
    let [slack, period] = [Infinity, NaN];
    this.eachDue(arc, ({ edge }, { max }, level, due) => {
      const own = due - (max[level]?.time ?? -Infinity);
      if (own < slack) [slack, period] = [own, edge.period];
    });
    return slack < Infinity ? { slack, period } : undefined;
  }

  private eachDue(arc: Arc, visit: (launch: Launch, times: Times, level: Level, due: number) => void): void {
    for (const [launch, times] of this.times[arc.from] ?? []) {
      const { due } = this.timesOf(arc.to, launch);
      for (const [cause, effect] of arc.turns) visit(launch, times, cause, due[effect] - spanOf(arc.delay, effect).max);
    }
  }

  private timesOf(node: TimingNode, launch: Launch): Times {
    const all = (this.times[node] ??= new Map<Launch, Times>());
    const times = all.get(launch) ?? { min: [], max: [], due: [Infinity, Infinity] };
    all.set(launch, times);
    return times;
  }

  private offer(times: Times, bound: 'min' | 'max', change: Change): void {
    const rival = times[bound][change.level]?.time;
    if (bound === 'max' ? change.time > (rival ?? -Infinity) : change.time < (rival ?? Infinity))
      times[bound][change.level] = change;
  }

  private launch({ nodes, timing, delay }: Start): void {
    for (const arrival of this.network.at(timing)) {
      const { edge, branch } = arrival;
      const known = this.launches.get(edge) ?? new Map<Branch, Launch>();
      const launch = known.get(branch) ?? { edge, branch };
      this.launches.set(edge, known.set(branch, launch));
      for (const node of nodes) {
        for (const bound of ['min', 'max'] as const) {
          const [clock, time] = [arrival[bound], arrival[bound] + delay[bound]];
          for (const level of LEVELS) this.offer(this.timesOf(node, launch), bound, { node, level, time, clock });
        }
      }
    }
  }

  private carry({ from, to, turns, delay }: Arc): void {
    for (const [launch, earlier] of this.times[from] ?? []) {
      const times = this.timesOf(to, launch);
      for (const bound of ['min', 'max'] as const) {
        for (const [before, level] of turns) {
          const cause = earlier[bound][before];
          if (!cause) continue;
          const time = cause.time + spanOf(delay, level)[bound];
          this.offer(times, bound, { node: to, level, time, cause, clock: cause.clock });
        }
      }
    }
  }

  private check(end: End, arrival: ClockArrival): void {
    const worst = this.worst.get(end) ?? {};
    for (const [{ edge, branch }, { min, max, due }] of end.pins.flatMap((pin) => [...(this.times[pin] ?? [])])) {
      const distance = distanceBetween(edge, arrival.edge);
      if (!distance) continue;
      // A delay that both clock paths share cannot be long for one and short for the other.
      const { spread, steady } = commonBranch(branch, arrival.branch);
      const [early, late] = [arrival.min + steady, arrival.max - (distance.hold === 0 ? spread : steady)];
      const edges = { launch: edge, capture: arrival.edge };
      for (const level of end.levels) {
        const [first, last, latest] = [min[level], max[level], distance.setup + early - end.setup];
        due[level] = Math.min(due[level], latest);
        if (first) {
          const [slack, skew] = [first.time - distance.hold - late - end.hold, late - first.clock];
          worst.hold = worse(worst.hold, { ...edges, slack, skew, change: first, distance: distance.hold });
        }
        if (!last) continue;
        const [slack, skew] = [latest - last.time, early - last.clock];
        worst.setup = worse(worst.setup, { ...edges, slack, skew, change: last, distance: distance.setup });
        for (const { root } of [edge, arrival.edge])
          this.stretch.set(root, Math.max(this.stretch.get(root) ?? 0, 1 - slack / distance.setup));
        this.worst.set(end, worst);
      }
    }
  }
}
