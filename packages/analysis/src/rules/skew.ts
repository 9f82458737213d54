import type { Diagnostic } from '@plesio/hdl-core';
import {
  counted,
  type CountedClock,
  declaredSkewsOf,
  type FlatScope,
  type NetId,
  scopeOf,
  type SkewClaim,
} from '@plesio/hdl-core/internal';
import { AccessFinder, type Distances, distancesBetween } from '../crossings/accesses.js';
import type { Capture } from '../crossings/captures.js';
import type { Ledger } from '../crossings/ledger.js';
import { type Fault, groupBy, type Link } from '../crossings/link.js';
import type { Bit } from '../logic/bit-level.js';
import { type GateNode, type Literal, literalOf, nodeOf } from '../logic/gates.js';

/** A word whose writes and reads keep a distance, counted in the edges of their own clocks. */
export interface Separation extends Distances {
  readonly declared?: SkewClaim;
  /** Both sides count from the resets from which the skew is declared. */
  readonly isAligned: boolean;
}

/** A read may come as early or as late as the writer's edge so many ticks away, and must still miss the write. */
const toleranceOf = ({ afterWrite, beforeWrite }: Distances): number =>
  Math.max(0, Math.ceil(Math.min(afterWrite, beforeWrite)) - 1);

export const isSafe = (separation: Separation): boolean =>
  separation.declared !== undefined && separation.isAligned && separation.declared.ticks <= toleranceOf(separation);

/** Judges the words that cross with no synchronizer, on the strength of a bounded skew. */
export class SkewRule {
  private readonly finder: AccessFinder;
  /** The tightest first. */
  private readonly skews: readonly SkewClaim[];
  private readonly found: (Separation & { readonly link: Link })[] = [];
  private readonly faulted: NetId[] = [];

  constructor(private readonly ledger: Ledger) {
    this.finder = new AccessFinder(ledger.structure);
    this.skews = declaredSkewsOf(ledger.structure.wiring.design).sort((a, b) => a.ticks - b.ticks);
  }

  /** Nothing, for a path that no bound on the skew bears on. */
  separationOf(sources: readonly Bit[], captures: readonly Capture[]): Separation | undefined {
    const { wiring } = this.ledger.structure;
    const word = wiring.cells[wiring.bits.netOf(sources[0])];
    const writer = word.kind === 'register' ? word : word.kind === 'memory' ? word.writes.at(0) : undefined;
    const reader = captures[0].sink.timing;
    if (!writer || !reader) return undefined;
    const clocks = [writer, reader].map((timing) => nodeOf(wiring.edgeOf(timing)));
    const candidates = this.skewsOver(clocks);
    const all = (candidates.length > 0 ? candidates : [undefined]).flatMap((declared): Separation[] => {
      const members = clocks.map((clock) => declared && this.memberOf(declared, clock));
      const ticks = members.map((member, side) => (member ? wiring.edgeOf(member) : literalOf(clocks[side])));
      const reads = this.finder.readsOf(sources, captures, ticks[1]);
      const writes = reads && this.finder.writesOf(sources, ticks[0]);
      const distances = writes && distancesBetween(writes, reads);
      if (!distances || (!declared && toleranceOf(distances) === 0)) return [];
      const [first, second] = members.map((member) => this.resetOf(member));
      // A declaration that names no reset takes one that is common to both for its start.
      const isAligned =
        first === undefined && second === undefined
          ? writes.reset === reads.reset
          : writes.reset === first && reads.reset === second;
      return [{ ...distances, declared, isAligned }];
    });
    return all.find(isSafe) ?? all.at(0);
  }

  add(link: Link, separation: Separation): void {
    this.found.push({ ...separation, link });
    const { declared, afterWrite } = separation;
    if (!declared) return;
    const { ticks, period } = declared;
    link.skew = {
      declared: ticks,
      tolerated: Math.min(toleranceOf(separation), link.skew?.tolerated ?? Infinity),
      slack: Math.min(afterWrite - ticks, link.skew?.slack ?? Infinity),
      period,
    };
  }

  /** One finding for all the cells of a ring. */
  report(): void {
    const unsafe = this.found.filter((each) => !isSafe(each));
    const groups = groupBy(
      unsafe,
      ({ link }) => link.to,
      ({ link }) => link.fromFamily,
    );
    for (const group of groups.filter(({ length }) => length > 0)) {
      const sorted = group.toSorted((a, b) => toleranceOf(a) - toleranceOf(b) || a.link.from - b.link.from);
      const links = [...new Set(sorted.map(({ link }) => link))];
      this.faulted.push(links[0].to.net);
      this.ledger.report({ severity: 'error', links, ...this.explain(links, sorted[0]) });
    }
  }

  /** The calls of `requireSkew` that no declaration meets, but for those in modules that have a finding about it already. */
  unmetDemands(): Diagnostic[] {
    const { wiring } = this.ledger.structure;
    const blamed = new Set<FlatScope | undefined>(this.faulted.map((net) => scopeOf(wiring.design, net)));
    for (const scope of blamed) blamed.add(scope?.parent);
    const told = new Set<FlatScope>();
    return wiring.design.claims.flatMap(({ claim, scope }): Diagnostic[] => {
      if (claim.kind !== 'skew' || !claim.isRequired || !scope.parent || blamed.has(scope)) return [];
      const clocks = [...new Set(claim.clocks.map((clock) => nodeOf(wiring.edgeOf(clock))))];
      const ticks = clocks.length < 2 ? 0 : this.skewsOver(clocks).at(0)?.ticks;
      if (ticks !== undefined && ticks <= claim.ticks) return [];
      // A block repeats the demand of the one inside it.
      const isRepeated = told.has(scope.parent);
      told.add(scope);
      if (isRepeated) return [];
      const message =
        `'${wiring.pathOf(scope).join('.')}' works only with clocks whose skew is at most ${counted(claim.ticks, 'tick')}, but ` +
        (ticks === undefined ? 'none is declared for those that it has.' : `${ticks} are declared.`);
      const hint =
        ticks === undefined ? 'If their source bounds it, say so with declareSkew().' : `Build it for ${ticks} ticks.`;
      return [{ rule: 'unmet-skew', severity: 'error', message, hint, source: wiring.placeOfInstance(scope) }];
    });
  }

  private explain(links: readonly Link[], separation: Separation): Pick<Fault, 'rule' | 'message' | 'hint'> {
    const { ledger } = this;
    const { declared, afterWrite, beforeWrite } = separation;
    const [link] = links;
    const others = links.length > 1 ? `, like ${counted(links.length - 1, 'other word')},` : '';
    const gaps = [
      ...(afterWrite < Infinity ? [`${counted(afterWrite, 'tick')} after a write`] : []),
      ...(beforeWrite < Infinity ? [`${counted(beforeWrite, 'tick')} before the next`] : []),
    ];
    const facts =
      `${ledger.describeSource(link)}${others} is read by ${ledger.describeTarget(link)} with no synchronizer, ${gaps.join(' and ')}. ` +
      `That is safe up to a skew of ${counted(toleranceOf(separation), 'tick')}`;
    const clocks = `${link.fromFamily.name} and ${link.toFamily.name}`;
    if (!declared) {
      return {
        rule: 'unsynchronized',
        message: `${facts}, but none is declared for ${clocks}.`,
        hint: 'If the source of the clocks bounds their skew, say so with declareSkew(). If not, use a DualClockFifo.',
      };
    }
    if (!separation.isAligned) {
      return {
        rule: 'unsynchronized',
        message: `${facts}, but its two sides do not count from the resets from which the skew of ${clocks} is declared.`,
        hint: 'Give both sides the resets of the declared domains, with no ResetSynchronizer between.',
      };
    }
    const { ticks } = declared;
    return {
      rule: 'skew-too-large',
      message: `${facts}, but ${counted(ticks, 'tick')} ${ticks === 1 ? 'is' : 'are'} declared for ${clocks}.`,
      hint: `Use a MultisyncRingBuffer with precision: ${ticks}, which has ${2 * ticks + 1} cells.`,
    };
  }

  /** A gated or divided clock is of the same family, but has other edges. */
  private memberOf({ clocks }: SkewClaim, clock: GateNode): CountedClock | undefined {
    return clocks.find((member) => nodeOf(this.ledger.structure.wiring.edgeOf(member)) === clock);
  }

  private skewsOver(clocks: readonly GateNode[]): SkewClaim[] {
    return this.skews.filter((skew) => clocks.every((clock) => this.memberOf(skew, clock)));
  }

  private resetOf(member: CountedClock | undefined): Literal | undefined {
    return member?.reset && this.ledger.structure.wiring.bits.level(member.reset.signal, !member.reset.activeLow);
  }
}
