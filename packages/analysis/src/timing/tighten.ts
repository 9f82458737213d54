// Chen et al., "A Comprehensive Approach to Modeling, Characterizing and Optimizing for Metastability in FPGAs", §6.2.
import { checkOptionNames, type Module, type Netlist, refuseOption } from '@plesio/hdl-core';
import { describeValue } from '@plesio/hdl-core/internal';
import { settlingStagesOf } from '../crossings/marks.js';
import type { Bit } from '../logic/bit-level.js';
import { type Survey, surveyOf } from '../survey.js';
import { type EdgeSlack, netlistWith, TIMING_OPTIONS, type TimingOptions } from './analyze.js';
import { picoseconds } from './arcs.js';
import { distanceBetween } from './clock-edges.js';
import { DEFAULT_DELAYS, type DefaultDelays } from './graph.js';
import type { TimingNode } from './nodes.js';
import { Propagation } from './propagation.js';

export interface Tightening extends DefaultDelays {
  /** The slack that a stage is left with, as a part of its period: from 0 to 1, which changes nothing. */
  readonly alpha: number;
}

export interface TightenOptions extends Tightening, TimingOptions {}

/** One flip-flop of a synchronizer. Times are in picoseconds. */
export interface TightenedStage {
  readonly name: string;
  /** The least of the paths that start at it. */
  readonly slack: number;
  /** What is taken from that. */
  readonly reduction: number;
  /** The limit on the path to the next stage, with clock-to-output and set-up. The last stage has none. */
  readonly maxDelay?: number;
}

export interface TightenedEdge extends EdgeSlack {
  /** In picoseconds: the slack that a placer should see. */
  readonly tightened: number;
  /** 1 − `tightened` / period, clipped to between 0 and 1. */
  readonly criticality: number;
}

export interface TightenedSlack {
  readonly stages: readonly TightenedStage[];
  readonly edges: readonly TightenedEdge[];
}

/** As `TightenedStage`, in femtoseconds. */
export interface Stage {
  readonly bit: Bit;
  readonly next?: Bit;
  readonly node: TimingNode;
  readonly slack: number;
  readonly reduction: number;
  readonly maxDelay?: number;
}

const least = (values: readonly number[]): number => values.reduce((a, b) => Math.min(a, b), Infinity);

function checkAlpha(alpha: unknown): void {
  if (!(typeof alpha === 'number' && alpha >= 0 && alpha <= 1))
    refuseOption(`alpha must be a number from 0 to 1, not ${describeValue(alpha)}.`);
}

function stagesOf({ ledger }: Survey, timing: Propagation, alpha: number): Stage[] {
  const { graph, network } = timing;
  const { wiring, nodes } = graph;
  const edgesOf = (bit: Bit | undefined) => {
    const register = bit === undefined ? undefined : wiring.registerOf(bit);
    return register ? network.at(register).map(({ edge }) => edge) : [];
  };
  const successors = new Map<Bit, Bit | undefined>();
  for (const chain of ledger.chains) {
    const bits = settlingStagesOf(wiring, chain);
    bits.forEach((bit, index) => successors.set(bit, bits.at(index + 1) ?? successors.get(bit)));
  }
  return [...successors].flatMap(([bit, next]): Stage[] => {
    const node = nodes.at(wiring.bits.netOf(bit), wiring.bits.indexOf(bit));
    const arcs = graph.outOf(node).filter((arc) => timing.arcsInto(arc.to).includes(arc));
    const slack = least(arcs.flatMap((arc) => timing.slackOf(arc)?.slack ?? []));
    if (slack === Infinity) return [];
    const reduction = Math.max(0, slack - alpha * least(edgesOf(bit).map(({ period }) => period)));
    const distance = least(
      edgesOf(bit).flatMap((from) => edgesOf(next).flatMap((to) => distanceBetween(from, to)?.setup ?? [])),
    );
    return [{ bit, next, node, slack, reduction, maxDelay: distance < Infinity ? distance - reduction : undefined }];
  });
}

/** For constraints. Every clock pin of the design must have its period. */
export function tightenedStagesOf(survey: Survey, tightening: Tightening): Stage[] {
  checkOptionNames('tighten', tightening, ['alpha', ...DEFAULT_DELAYS]);
  checkAlpha(tightening.alpha);
  return stagesOf(survey, new Propagation(survey.ledger.structure, tightening), tightening.alpha);
}

/**
 * Makes the paths out of each synchronizer stage look critical, so that a timing-driven placer keeps them short and
 * leaves the stage more time to resolve. It changes the reported slacks, and never the circuit.
 */
export function tightenSynchronizerSlack(design: Module | Netlist, options: TightenOptions): TightenedSlack {
  checkOptionNames('tightenSynchronizerSlack', options, ['alpha', ...TIMING_OPTIONS]);
  checkAlpha(options.alpha);
  const survey = surveyOf(netlistWith(design, options));
  const timing = new Propagation(survey.ledger.structure, options);
  const { nodes } = timing.graph;
  const stages = stagesOf(survey, timing, options.alpha);

  // A node passes on only what its worst way in has lost.
  const losses = new Map(stages.map(({ node, reduction }) => [node, reduction]));
  const edges = timing.order.flatMap((node) => {
    const entering = timing.arcsInto(node).flatMap((arc) => {
      const found = timing.slackOf(arc);
      return found ? [{ ...found, arc, left: found.slack - (losses.get(arc.from) ?? 0) }] : [];
    });
    if (entering.length > 0)
      losses.set(node, least(entering.map(({ slack }) => slack)) - least(entering.map(({ left }) => left)));
    return entering.map(({ arc, slack, left, period }) => ({
      from: nodes.nameOf(arc.from),
      to: nodes.nameOf(node),
      slack: picoseconds(slack),
      tightened: picoseconds(left),
      criticality: Math.min(1, Math.max(0, 1 - left / period)),
    }));
  });
  return {
    stages: stages.map(({ node, slack, reduction, maxDelay }) => ({
      name: nodes.nameOf(node),
      slack: picoseconds(slack),
      reduction: picoseconds(reduction),
      maxDelay: maxDelay === undefined ? undefined : picoseconds(maxDelay),
    })),
    edges,
  };
}
