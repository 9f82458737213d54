import type { Clocked, NetId } from '@plesio/hdl-core/internal';
import type { Structure } from '../circuit/structure.js';
import { settlingStagesOf } from '../crossings/marks.js';
import type { Bit } from '../logic/bit-level.js';
import { nodeOf } from '../logic/gates.js';
import { isCopy } from '../crossings/stages.js';
import { FEMTOSECOND } from './quantities.js';

/** The longest path from a flip-flop's edge to the next that samples it. */
export interface OutputPath {
  /** From the one edge to the other: 1, or 0.5 for the opposite edge. */
  readonly periods: number;
  /** In seconds, with clock-to-output. */
  readonly delay: number;
  /** Where it is not known, the stated one counts. */
  readonly setup?: number;
}

/** For each stage of a chain, its paths as they are routed. None if one leaves its clock, and nothing if it is not found. */
export type RoutedPaths = (
  stages: readonly (readonly [net: NetId, index: number])[],
) => (readonly OutputPath[] | undefined)[];

/** A last stage with more readers than this is given no time. */
const MOST_READERS = 64;

/** What is known before routing of the paths behind the stages of a chain. */
export class StatedPaths {
  /** By net, in femtoseconds: the most that delay cells add on a way to a sink. Whole words are followed. */
  private readonly longest = new Map<NetId, number>();

  constructor(private readonly structure: Structure) {
    const { wiring } = structure;
    if (!wiring.timedCells.some(({ kind }) => kind === 'delay')) return;
    for (const net of wiring.order.toReversed()) {
      const cell = wiring.timedCells.at(net);
      const own = cell?.kind === 'delay' ? cell.delays.flatMap(({ rise, fall }) => [rise.max, fall.max]) : [];
      if (own.length === 0 && !this.longest.has(net)) continue;
      const sum = own.reduce((a, b) => Math.max(a, b), 0) + (this.longest.get(net) ?? 0);
      for (const operand of wiring.before(net))
        this.longest.set(operand, Math.max(sum, this.longest.get(operand) ?? 0));
    }
  }

  /** For each stage. One has none where logic or a wire of unknown delay may take all its time. */
  of(stages: readonly Bit[]): (readonly OutputPath[])[] {
    const { structure } = this;
    const { wiring } = structure;
    const settling = settlingStagesOf(wiring, { stages }).length;
    return stages.map((stage, index) => {
      const next = stages.at(index + 1);
      const isTimed = wiring.registerOf(stage)?.model !== undefined || this.longest.has(wiring.bits.netOf(stage));
      if (next === undefined) return isTimed ? this.behindLast(stage) : [];
      const isCounted = isTimed || (index + 1 < settling && isCopy(structure, next, stage));
      const path = isCounted ? this.pathTo(stage, wiring.bits.netOf(next), wiring.registerOf(next)) : undefined;
      return path ? [path] : [];
    });
  }

  private behindLast(stage: Bit): OutputPath[] {
    const readers = this.structure.fanOut.readersOf(stage, MOST_READERS + 1);
    const paths = readers.flatMap(({ sink: { kind, net, timing } }) =>
      kind === 'register' || kind === 'memory' ? (this.pathTo(stage, net, timing) ?? []) : [],
    );
    return paths.length === readers.length && readers.length <= MOST_READERS ? paths : [];
  }

  private pathTo(stage: Bit, sink: NetId, timing: Clocked | undefined): OutputPath | undefined {
    const { wiring } = this.structure;
    const [from, to] = [wiring.registerOf(stage), wiring.cells[sink]];
    if (!from || !timing || nodeOf(wiring.edgeOf(from)) !== nodeOf(wiring.edgeOf(timing))) return undefined;
    const delay = (from.model?.clockToOutput.max ?? 0) + (this.longest.get(wiring.bits.netOf(stage)) ?? 0);
    return {
      periods: wiring.edgeOf(from) === wiring.edgeOf(timing) ? 1 : 0.5,
      delay: delay * FEMTOSECOND,
      setup: to.kind === 'register' && to.model ? to.model.setup * FEMTOSECOND : undefined,
    };
  }
}
