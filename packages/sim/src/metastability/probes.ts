import type { SampledCrossing } from '@plesio/analysis/internal';
import type { NetId } from '@plesio/hdl-core/internal';
import { onlyIf, type Statement, storeAll, storeTo } from '../codegen/statements.js';
import type { Slot } from '../lower/layout.js';
import type { Lowering } from '../lower/lowering.js';
import type { Word } from '../lower/words.js';
import { call, i32 } from '../wasm/instructions.js';
import { hostIndex } from '../wasm/module.js';
import type { Delayed, Instruments, Site } from './instrument.js';

/** What the code tells JavaScript. */
export type Hook =
  /** The site's mask is about to be applied, and may still be cleared. */
  | { readonly kind: 'wrong'; readonly site: Site; readonly mask: readonly Slot[] }
  | { readonly kind: 'torn'; readonly site: Site }
  /** The site's edge has come, and its `late` bits are wanted. */
  | { readonly kind: 'edge'; readonly site: Site }
  | { readonly kind: 'change'; readonly site: Site; readonly delayed: Delayed; readonly value: readonly Slot[] };

/** The code that works the instruments of a design. */
export class Probes {
  readonly hooks: Hook[] = [];
  /** For each crossing, a byte that is set once it has been provoked. */
  readonly flags: ReadonlyMap<SampledCrossing, Slot>;
  /** To be run whenever the code resumes. */
  readonly onResume: readonly Statement[];
  /** To be run whenever the design has settled. */
  readonly onSettled: readonly Statement[];
  /** The addresses that change without any event's doing. */
  readonly volatile: readonly number[];

  constructor(
    readonly instruments: Instruments,
    private readonly lowering: Lowering,
  ) {
    const { sites, crossings, pinGroups, now } = instruments;
    const { layout } = lowering;
    this.flags = new Map(crossings.map((crossing) => [crossing, layout.slot(1)]));
    this.onResume = pinGroups.flatMap(({ stamp, pins }) =>
      onlyIf(this.differs(pins.flatMap(({ net, last }) => this.pairs(net, lowering.slotsOf(last)))), [
        ...this.copy(stamp, now),
        ...pins.flatMap(({ net, last, before }) => [...this.copy(before, last), ...this.copy(last, net)]),
      ]),
    );
    this.onSettled = sites.flatMap((site) =>
      site.delayed.flatMap((delayed) => {
        const value = layout.slots(lowering.cells[delayed.net].width);
        const note = [
          ...storeAll(value, lowering.limbsOf(delayed.net)),
          this.tell({ kind: 'change', site, delayed, value }),
        ];
        return onlyIf(this.differs(this.pairs(delayed.net, value)), note);
      }),
    );
    this.volatile = [now, ...sites.map(({ mask }) => mask)].flatMap((net) =>
      lowering.slotsOf(net).map(({ address }) => address),
    );
  }

  /** What runs just before an edge samples these sites. Each list is a function, since a later one reads what JavaScript wrote. */
  before(sites: readonly Site[]): Statement[][] {
    const { lowering } = this;
    const { graph } = lowering;
    const asks = sites.filter(({ delayed }) => delayed.length > 0).map((site) => this.tell({ kind: 'edge', site }));
    const clears = sites.flatMap(({ mask }) =>
      lowering.slotsOf(mask).map((slot) => storeTo(slot, graph.constant(0, slot.size === 8))),
    );
    const byRisk = new Map<Word, Statement[]>();
    for (const site of sites) {
      const risk = lowering.bitOf(site.isAtRisk);
      const shared = byRisk.get(risk) ?? [];
      byRisk.set(risk, shared);
      shared.push(...this.decide(site));
    }
    return [asks, [...clears, ...[...byRisk].flatMap(([risk, statements]) => onlyIf(risk, statements))]];
  }

  private decide(site: Site): Statement[] {
    const { lowering } = this;
    const { graph } = lowering;
    const { provoked, isTorn, wrong, mask } = site;
    const marks = provoked.map(([crossing, net]) => ({ flag: this.flags.get(crossing), isHigh: lowering.bitOf(net) }));
    const zeros = lowering.limbsOf(wrong).map((limb): [Word, Word] => [limb, graph.constant(0, limb.long)]);
    return onlyIf(
      marks.reduce((any, { isHigh }) => graph.binary('or', any, isHigh), graph.constant(0)),
      [
        ...marks.flatMap(({ flag, isHigh }) => (flag ? onlyIf(isHigh, [storeTo(flag, graph.constant(1))]) : [])),
        ...(isTorn === undefined ? [] : onlyIf(lowering.bitOf(isTorn), [this.tell({ kind: 'torn', site })])),
        ...onlyIf(this.differs(zeros), [
          ...this.copy(mask, wrong),
          this.tell({ kind: 'wrong', site, mask: lowering.slotsOf(mask) }),
        ]),
      ],
    );
  }

  private tell(hook: Hook): Statement {
    return { kind: 'code', code: call(hostIndex('probe'), i32.const(this.hooks.push(hook) - 1)) };
  }

  private copy(input: NetId, from: NetId): Statement[] {
    return storeAll(this.lowering.slotsOf(input), this.lowering.limbsOf(from));
  }

  private pairs(net: NetId, slots: readonly Slot[]): [Word, Word][] {
    return this.lowering.limbsOf(net).map((limb, index) => [limb, this.lowering.graph.load(slots[index])]);
  }

  private differs(pairs: readonly (readonly [Word, Word])[]): Word {
    const { graph } = this.lowering;
    return graph.not(
      pairs.reduce((same, [a, b]) => graph.binary('and', same, graph.binary('eq', a, b)), graph.constant(1)),
    );
  }
}
