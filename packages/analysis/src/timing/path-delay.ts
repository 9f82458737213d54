import { checkChoice, checkInteger, checkOptionNames, type Module, type Netlist, refuseOption } from '@plesio/hdl-core';
import { describeValue, grouped, netlistOf, postOrder } from '@plesio/hdl-core/internal';
import { Wiring } from '../circuit/wiring.js';
import { type Arc, FOLLOWS, INSTANT, type Level, LEVELS, type PathStep, picoseconds, spanOf, stepOf } from './arcs.js';
import { DEFAULT_DELAYS, type DefaultDelays, TimingGraph } from './graph.js';
import type { TimingNode } from './nodes.js';
import { END, extremePath, type Hop, type Link, type Region } from './path-search.js';

export interface PathOptions extends DefaultDelays {
  /** The change at the start. By default either. */
  readonly edge?: 'rise' | 'fall';
  /** Nets that a path may not pass. It may still start or end at one. */
  readonly avoiding?: readonly string[];
  /** How many steps the search may take inside loops before it gives up. By default 2,000,000. */
  readonly maxSteps?: number;
}

export interface TimedPath {
  /** In picoseconds. */
  readonly delay: number;
  readonly steps: readonly PathStep[];
  /** It passes a mutex. A wait for the other side, or for a close decision, has no bound and is not in `delay`. */
  readonly isArbitrated: boolean;
}

export interface PathDelay {
  readonly shortest: TimedPath;
  readonly longest: TimedPath;
}

/** A calculator asks for many paths of one design. */
const graphs = new WeakMap<Netlist, TimingGraph>();

function graphOf(netlist: Netlist, delays: DefaultDelays): TimingGraph {
  if (delays.flipFlop !== undefined || delays.operatorDelay !== undefined)
    return new TimingGraph(new Wiring(netlist), delays);
  const graph = graphs.get(netlist) ?? new TimingGraph(new Wiring(netlist), {});
  graphs.set(netlist, graph);
  return graph;
}

type Ends = Readonly<Record<'sources' | 'targets' | 'avoided', ReadonlySet<TimingNode>>>;

/** On a round trip, the start is also the end, and the path may not be empty. */
function regionOf(graph: TimingGraph, { sources, targets, avoided }: Ends, isRoundTrip: boolean): Region {
  const isOpen = (node: TimingNode): boolean => !avoided.has(node) || sources.has(node) || targets.has(node);
  // A path cannot come back to its only start, or go on from its only end.
  const isUsable = ({ from, to }: Arc): boolean =>
    isOpen(from) &&
    (isRoundTrip || !((sources.size === 1 && sources.has(to)) || (targets.size === 1 && targets.has(from))));
  const leading = postOrder(graph.nodes.count, targets, (node) =>
    graph.into(node).flatMap((arc) => (isUsable(arc) ? [arc.from] : [])),
  );
  const vertices = new Map(leading.map((node, index) => [node, END + 1 + index]));
  const linkTo = (to: number | undefined, arc: Arc): Link[] => (to === undefined ? [] : [{ to, arc }]);
  const stay = (node: TimingNode): Arc => ({ from: node, to: node, turns: FOLLOWS, delay: INSTANT });
  const linksOf = (node: TimingNode): Link[] => [
    ...graph
      .outOf(node)
      .filter(isUsable)
      .flatMap((arc) => linkTo(isRoundTrip && targets.has(arc.to) ? END : vertices.get(arc.to), arc)),
    ...(targets.has(node) && !isRoundTrip ? linkTo(END, stay(node)) : []),
  ];
  const stops = leading.map((node) =>
    ['delay', 'mutex', 'register', 'latch'].includes(graph.nodes.driverOf(node)?.kind ?? ''),
  );
  return {
    links: [[...sources].flatMap((node) => linkTo(vertices.get(node), stay(node))), [], ...leading.map(linksOf)],
    isStop: (vertex) => vertex <= END || stops[vertex - END - 1],
  };
}

function pathOf({ nodes }: TimingGraph, hops: readonly Hop[], bound: 'min' | 'max'): TimedPath {
  let time = 0;
  const steps = hops.flatMap(({ arc, level }, index) => {
    time += spanOf(arc.delay, level)[bound];
    const isEnd = index > 0 && arc.from === arc.to && arc.delay === INSTANT;
    return isEnd || nodes.isInner(arc.to) ? [] : [stepOf(nodes.nameOf(arc.to), level, time)];
  });
  return { delay: picoseconds(time), steps, isArbitrated: hops.some(({ arc }) => arc.role === 'mutex') };
}

/**
 * The shortest and the longest delay from one net to another, or once around a loop if both names are the same. A path
 * passes no bit of a cell twice, and never takes the feedback inside a gate.
 */
export function pathDelay(design: Module | Netlist, from: string, to: string, options: PathOptions = {}): PathDelay {
  checkOptionNames('pathDelay', options, ['edge', 'avoiding', 'maxSteps', ...DEFAULT_DELAYS]);
  const { edge, avoiding = [], maxSteps = 2_000_000 } = options;
  const levels: readonly Level[] =
    edge === undefined ? LEVELS : [checkChoice('edge', edge, ['rise', 'fall']) === 'rise' ? 1 : 0];
  if (!Array.isArray(avoiding)) refuseOption(`avoiding must be a list of names, not ${describeValue(avoiding)}.`);
  checkInteger('maxSteps', maxSteps, { min: 1 });

  const graph = graphOf(netlistOf(design), options);
  const [sources, targets, avoided] = [[from], [to], avoiding as readonly unknown[]].map(
    (names) => new Set(names.flatMap((name) => graph.nodes.find(name))),
  );
  const region = regionOf(graph, { sources, targets, avoided }, from === to);
  const [shortest, longest] = (['min', 'max'] as const).map((bound) => {
    let steps = 0;
    const hops = extremePath(region, bound, levels, () => {
      if (++steps <= maxSteps) return;
      refuseOption(
        `The loops between '${from}' and '${to}' hold too many paths to try in ${grouped(maxSteps)} steps.`,
        'List nets that the path may not pass in avoiding, or raise maxSteps.',
      );
    });
    if (hops) return pathOf(graph, hops, bound);
    const isRegister = [...targets].some((node) => graph.nodes.driverOf(node)?.kind === 'register');
    const hint = isRegister ? "The name of a register means its output. For its data input, add '.d'." : undefined;
    return refuseOption(`No path leads from '${from}' to '${to}'.`, hint);
  });
  return { shortest, longest };
}
