import { cyclicComponents, postOrder } from '@plesio/hdl-core/internal';
import { type Arc, type Level, LEVELS, spanOf } from './arcs.js';

/** An arc between the vertices of a region, which are numbered from 0. */
export interface Link {
  readonly to: number;
  readonly arc: Arc;
}

/** The part of the timing graph that lies between `START` and `END`. */
export interface Region {
  readonly links: readonly (readonly Link[])[];
  /** Every cycle passes one. */
  readonly isStop: (vertex: number) => boolean;
}

export const [START, END] = [0, 1];

export interface Hop {
  readonly arc: Arc;
  /** At the arc's end. */
  readonly level: Level;
}

/** The best way from a vertex to the next junction, for one level at each end. */
interface Run extends Hop {
  readonly rest?: Run;
  readonly first: Level;
  readonly last: Level;
  readonly score: number;
}

/** A path so far, with its last run at the front. */
interface Trail {
  readonly run?: Run;
  readonly before?: Trail;
  readonly score: number;
}

/** By the level at the end. */
type Trails = readonly (Trail | undefined)[];
type Leg = readonly [junction: number, runs: readonly Run[]];

/**
 * Logic from which all ways lead to one vertex cannot be passed twice unless that vertex is. It is therefore reduced to
 * its best runs, so that the ways through the inside of gates do not multiply. The other vertices are junctions.
 */
function legsOf({ links, isStop }: Region, bound: 'min' | 'max'): Leg[][] {
  const junctions = Int32Array.from(links.keys());
  const legs = links.map((): Leg[] => []);
  const onwards = (vertex: number): number[] => links[vertex].map(({ to }) => to).filter((to) => !isStop(to));
  for (const vertex of postOrder(links.length, links.keys(), onwards)) {
    const best = new Map<number, (Run | undefined)[]>();
    for (const { to, arc } of links[vertex]) {
      const runs = best.get(junctions[to]) ?? [];
      best.set(junctions[to], runs);
      for (const [first, level] of arc.turns) {
        const own = bound === 'max' ? spanOf(arc.delay, level).max : -spanOf(arc.delay, level).min;
        for (const rest of junctions[to] === to ? [undefined] : legs[to][0][1].filter((run) => run.first === level)) {
          const [last, score] = [rest?.last ?? level, own + (rest?.score ?? 0)];
          if (score > (runs[2 * first + last]?.score ?? -Infinity))
            runs[2 * first + last] = { arc, level, rest, first, last, score };
        }
      }
    }
    legs[vertex] = Array.from(best, ([junction, runs]) => [junction, runs.filter((run) => run !== undefined)]);
    if (best.size === 1 && vertex !== START && !isStop(vertex)) junctions[vertex] = legs[vertex][0][0];
  }
  return legs;
}

function extended(trails: Trails, runs: readonly Run[], rivals: Trails = []): Trails {
  const best = [...rivals];
  for (const run of runs) {
    const before = trails[run.first];
    if (before && before.score + run.score > (best[run.last]?.score ?? -Infinity))
      best[run.last] = { run, before, score: before.score + run.score };
  }
  return best;
}

function hopsOf(trail: Trail): Hop[] {
  const runs: Run[] = [];
  for (let at: Trail | undefined = trail; at?.run; at = at.before) runs.push(at.run);
  const hops: Hop[] = [];
  for (const run of runs.reverse()) for (let at: Run | undefined = run; at; at = at.rest) hops.push(at);
  return hops;
}

/**
 * The shortest or longest path that passes no vertex twice. Outside loops that takes linear time. Inside a loop every
 * such path is tried, and `onStep` is called for each step.
 */
export function extremePath(
  region: Region,
  bound: 'min' | 'max',
  levels: readonly Level[],
  onStep: () => void,
): Hop[] | undefined {
  const legs = legsOf(region, bound);
  const after = (vertex: number): number[] => legs[vertex].map(([junction]) => junction);
  const groups = Int32Array.from(legs.keys());
  const members = legs.map((_, vertex) => [vertex]);
  for (const loop of cyclicComponents(legs.length, after)) {
    for (const vertex of loop) groups[vertex] = loop[0];
    members[loop[0]] = loop;
  }
  const groupsAfter = (group: number): number[] => members[group].flatMap(after).map((vertex) => groups[vertex]);

  const entries = new Map<number, Trails>();
  entries.set(
    START,
    LEVELS.map((level) => (levels.includes(level) ? { score: 0 } : undefined)),
  );
  const isPassed = new Uint8Array(legs.length);
  for (const group of postOrder(legs.length, [START], groupsAfter).reverse()) {
    for (const entry of members[group]) {
      const stack = [{ vertex: entry, trails: entries.get(entry) ?? [], next: 0 }];
      for (let top = stack.at(-1); top; top = stack.at(-1)) {
        const leg = top.trails.length > 0 ? legs[top.vertex].at(top.next++) : undefined;
        isPassed[top.vertex] = leg ? 1 : 0;
        if (!leg) {
          stack.pop();
          continue;
        }
        const [vertex, runs] = leg;
        if (members[group].length > 1) onStep();
        if (groups[vertex] !== group) entries.set(vertex, extended(top.trails, runs, entries.get(vertex)));
        else if (!isPassed[vertex]) stack.push({ vertex, trails: extended(top.trails, runs), next: 0 });
      }
    }
  }
  const best = (entries.get(END) ?? []).filter((trail) => trail !== undefined).sort((a, b) => b.score - a.score);
  return best.length > 0 ? hopsOf(best[0]) : undefined;
}
