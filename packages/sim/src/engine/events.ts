import {
  isShownValue,
  type CheckCell,
  type Clocked,
  type Edge,
  type MemoryCell,
  type NetId,
  type RegisterCell,
  type WritePort,
} from '@plesio/hdl-core/internal';
import { decisionTree, type Update } from '../codegen/decision-tree.js';
import { onlyIf, type Statement, storeAll, storeTo, wordsOf } from '../codegen/statements.js';
import { LIMB, type Slot, sizeFor } from '../lower/layout.js';
import type { Lowering } from '../lower/lowering.js';
import { slice, widthOf } from '../lower/vectors.js';
import { coneOf, inverseOf, type Word } from '../lower/words.js';
import { call, counter, i32 } from '../wasm/instructions.js';
import { hostIndex } from '../wasm/module.js';

/** What sets an event off: an edge of a clock, a reset becoming active, or an open latch whose data has changed. */
export interface Trigger {
  readonly kind: Edge | 'reset' | 'latch';
  readonly word: Word;
}

/** State that changes together. Of the events of one instant, all sample before any commits. */
export interface SimEvent {
  readonly trigger: Trigger;
  readonly sample: readonly Statement[];
  readonly commit: readonly Statement[];
  /** The addresses of the slots and memories that it changes. */
  readonly changes: readonly number[];
  /** A cell to name in messages. */
  readonly net: NetId;
}

export interface CheckSite {
  readonly net: NetId;
  readonly cell: CheckCell;
  /** For each net in the message, where the code leaves its value. For a cover, the address of its count. */
  readonly shown: readonly (readonly Slot[])[];
  readonly count?: number;
}

export interface Events {
  readonly events: readonly SimEvent[];
  /** The checks without a clock. */
  readonly monitor: readonly Statement[];
  readonly checks: readonly CheckSite[];
  /** By address of a slot that other events read: the slot that takes its next value until the commit. */
  readonly shadows: ReadonlyMap<number, Slot>;
}

interface Draft {
  trigger: Trigger;
  readonly net: NetId;
  readonly updates: Update[];
  /** By reset signal, what it overrides. */
  readonly resets: Map<Word, [Slot, Word][]>;
  /** Checks and memory writes, which come before the updates. */
  readonly effects: Statement[];
  readonly memories: Set<NetId>;
}

/** The addresses of the slots and memories that the words are computed from. */
export function sourcesOf(words: Iterable<Word>): Set<number> {
  const addresses = new Set<number>();
  for (const word of coneOf(words)) {
    if (word.op === 'load') addresses.add(word.slot.address);
    else if (word.op === 'fetch') addresses.add(word.column.first.address);
  }
  return addresses;
}

export function buildEvents(lowering: Lowering): Events {
  return new EventBuilder(lowering).build();
}

class EventBuilder {
  private readonly drafts = new Map<string, Draft>();
  private readonly flushes = new Map<NetId, Statement[]>();
  private readonly shadows = new Map<number, Slot>();
  private readonly checks: CheckSite[] = [];
  private readonly monitor: Statement[] = [];

  constructor(private readonly lowering: Lowering) {}

  build(): Events {
    const { lowering, monitor, checks, shadows } = this;
    lowering.cells.forEach((cell, net) => {
      if (cell.kind === 'register') this.addRegister(cell, net);
      else if (cell.kind === 'latch') this.addLatch(lowering.bitOf(cell.enable), cell.data, net);
      else if (cell.kind === 'memory') this.addMemory(cell, net);
      else if (cell.kind === 'check') this.addCheck(cell, net);
    });
    const drafts = [...this.drafts.values()];
    this.addShadows(drafts);
    return { events: drafts.map((draft) => this.finish(draft)), monitor, checks, shadows };
  }

  private draft(kind: Trigger['kind'], word: Word, net: NetId): Draft {
    const key = `${kind} ${word.id}`;
    let draft = this.drafts.get(key);
    if (!draft) {
      draft = { trigger: { kind, word }, net, updates: [], resets: new Map(), effects: [], memories: new Set() };
      this.drafts.set(key, draft);
    }
    return draft;
  }

  private clocked({ clock, edge }: Clocked, net: NetId): Draft {
    const word = this.lowering.bitOf(clock);
    const inverse = inverseOf(word);
    return inverse ? this.draft(edge === 'rising' ? 'falling' : 'rising', inverse, net) : this.draft(edge, word, net);
  }

  private updatesOf(net: NetId, next: NetId): Update[] {
    const { lowering } = this;
    const limbs = lowering.limbsOf(next);
    return lowering.slotsOf(net).map((slot, index) => ({ slot, held: lowering.graph.load(slot), value: limbs[index] }));
  }

  private addRegister(cell: RegisterCell, net: NetId): void {
    const { lowering } = this;
    const draft = this.clocked(cell, net);
    draft.updates.push(...this.updatesOf(net, cell.next));
    if (!cell.reset) return;

    const { signal, activeLow, async, value } = cell.reset;
    const active = activeLow ? lowering.graph.not(lowering.bitOf(signal)) : lowering.bitOf(signal);
    const limbs = lowering.vectors.limbs(lowering.vectors.constant(value, cell.width));
    for (const { resets } of async ? [draft, this.draft('reset', active, net)] : [draft]) {
      if (!resets.has(active)) resets.set(active, []);
      lowering.slotsOf(net).forEach((slot, index) => resets.get(active)?.push([slot, limbs[index]]));
    }
  }

  private addLatch(enable: Word, data: NetId, net: NetId): void {
    this.draft('latch', enable, net).updates.push(...this.updatesOf(net, data));
  }

  /** A write waits in slots until the commit, so that every read of the same instant sees the old word. */
  private addMemory(cell: MemoryCell, net: NetId): void {
    const { lowering } = this;
    const { graph, layout } = lowering;
    const flushes = cell.writes.flatMap((port) => {
      const draft = this.clocked(port, net);
      const { exists, index } = lowering.locate(port.address, cell.depth);
      const [pending, indexSlot] = [layout.slot(1), layout.slot(32)];
      const parts = this.writtenParts(port, net, graph.load(indexSlot));
      const note = [storeTo(pending, graph.constant(1)), storeTo(indexSlot, index), ...parts.map(([keep]) => keep)];
      draft.effects.push(...onlyIf(lowering.bitOf(port.enable), onlyIf(exists, note)));
      draft.memories.add(net);
      return onlyIf(graph.load(pending), [storeTo(pending, graph.constant(0)), ...parts.map(([, write]) => write)]);
    });
    this.flushes.set(net, flushes);
  }

  /** For each limb of the word that a port touches: how to keep the new bits, and how to write them. */
  private writtenParts({ data, low }: WritePort, memory: NetId, index: Word): [Statement, Statement][] {
    const { graph, layout, vectors } = this.lowering;
    const vector = this.lowering.vectorOf(data);
    return this.lowering.columnsOf(memory).flatMap((column, limb): [Statement, Statement][] => {
      const start = limb * LIMB;
      const [from, to] = [Math.max(low, start), Math.min(low + widthOf(vector), start + column.first.bits)];
      if (from >= to) return [];
      const [position, width] = [from - start, to - from];
      const kept = layout.slot(width);
      const keep = storeTo(kept, vectors.limbs(slice(vector, from - low, width))[0]);
      const offset = graph.scaled(index, column);
      if (width === column.first.bits || (position % 8 === 0 && width === 8 * sizeFor(width))) {
        const slot = { ...kept, address: column.first.address + position / 8 };
        return [[keep, { kind: 'store', slot, offset, value: graph.load(kept) }]];
      }
      const old = [{ word: graph.fetch(column, index), low: 0, width: column.first.bits }];
      const merged = [
        ...slice(old, 0, position),
        { word: graph.load(kept), low: 0, width },
        ...slice(old, position + width, LIMB),
      ];
      return [[keep, { kind: 'store', slot: column.first, offset, value: vectors.limbs(merged)[0] }]];
    });
  }

  private addCheck(cell: CheckCell, net: NetId): void {
    const { lowering, checks } = this;
    const nets = cell.message.filter(isShownValue).map((part) => part.net);
    const shown = nets.map((each) => lowering.layout.slots(lowering.cells[each].width));
    const count = cell.check === 'cover' ? lowering.layout.reserve(8) : undefined;
    const code = count === undefined ? call(hostIndex('report'), i32.const(checks.length)) : counter.increment(count);
    checks.push({ net, cell, shown, count });
    const stores = nets.flatMap((each, index) => storeAll(shown[index], lowering.limbsOf(each)));
    const trigger = lowering.bitOf(cell.trigger);
    const fire: Statement[] = [...stores, { kind: 'code', code }];
    if (cell.timing) this.clocked(cell.timing, net).effects.push(...onlyIf(trigger, fire));
    else
      this.monitor.push(
        ...this.onChange(
          trigger,
          nets.flatMap((each) => lowering.limbsOf(each)),
          shown.flat(),
          fire,
        ),
      );
  }

  /** Without a clock, a check fires when its trigger rises, and again when a value that it shows has changed. */
  private onChange(
    trigger: Word,
    values: readonly Word[],
    shown: readonly Slot[],
    fire: readonly Statement[],
  ): Statement[] {
    const { graph, layout } = this.lowering;
    const fired = layout.slot(1);
    const same = values.reduce(
      (all, value, index) => graph.binary('and', all, graph.binary('eq', value, graph.load(shown[index]))),
      graph.load(fired),
    );
    return [...onlyIf(trigger, onlyIf(same, [], fire)), storeTo(fired, trigger)];
  }

  /** State is updated in place unless another event reads it. */
  private addShadows(drafts: readonly Draft[]): void {
    const sampling = drafts.filter((draft) => draft.trigger.kind !== 'reset');
    if (sampling.length < 2) return;
    const owners = new Map(
      sampling.flatMap((draft) => draft.updates.map(({ slot }) => [slot.address, { draft, slot }] as const)),
    );
    for (const draft of sampling) {
      const words = wordsOf(draft.effects).concat(
        draft.updates.map((update) => update.value),
        [...draft.resets.keys()],
      );
      for (const address of sourcesOf(words)) {
        const owner = owners.get(address);
        if (owner && owner.draft !== draft && !this.shadows.has(address)) {
          this.shadows.set(address, this.lowering.layout.slot(owner.slot.bits));
        }
      }
    }
  }

  private finish({ trigger, net, updates, resets, effects, memories }: Draft): SimEvent {
    const { graph } = this.lowering;
    const targetOf = (slot: Slot): Slot => this.shadows.get(slot.address) ?? slot;
    if (trigger.kind === 'reset') {
      const forced = [...resets.values()].flat();
      const commit = forced.flatMap(([slot, value]) =>
        [...new Set([slot, targetOf(slot)])].map((each) => storeTo(each, value)),
      );
      return { trigger, net, sample: [], commit, changes: forced.map(([slot]) => slot.address) };
    }

    // A reset is rare, so it overrides the updates afterwards and does not split their tree.
    const overrides = [...resets].flatMap(([active, values]) =>
      onlyIf(
        active,
        values.map(([slot, value]) => storeTo(targetOf(slot), value)),
      ),
    );
    const tree = decisionTree(
      graph,
      updates.map((update) => ({ ...update, slot: targetOf(update.slot) })),
    );
    const published = updates
      .filter(({ slot }) => targetOf(slot) !== slot)
      .map(({ slot }) => storeTo(slot, graph.load(targetOf(slot))));
    const written = [...memories];
    return {
      trigger: trigger.kind === 'latch' ? { kind: 'latch', word: this.latchMoves(trigger.word, updates) } : trigger,
      net,
      sample: [...effects, ...tree, ...overrides],
      commit: [...published, ...written.flatMap((memory) => this.flushes.get(memory) ?? [])],
      changes: [
        ...updates.map(({ slot }) => slot.address),
        ...written.flatMap((memory) => this.lowering.columnsOf(memory).map((column) => column.first.address)),
      ],
    };
  }

  private latchMoves(enable: Word, updates: readonly Update[]): Word {
    const { graph } = this.lowering;
    const same = updates
      .map(({ held, value }) => graph.binary('eq', held, value))
      .reduce((a, b) => graph.binary('and', a, b));
    return graph.select(enable, graph.not(same), graph.constant(0));
  }
}
