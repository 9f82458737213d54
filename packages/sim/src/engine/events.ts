import {
  type CheckCell,
  type Clocked,
  type Edge,
  isShownValue,
  type MemoryCell,
  type NetId,
  type RegisterCell,
  type WritePort,
} from '@plesio/hdl-core/internal';
import type { Update } from '../codegen/decision-tree.js';
import { onlyIf, type Statement, storeAll, storeTo } from '../codegen/statements.js';
import { LIMB, type Slot, sizeFor } from '../lower/layout.js';
import type { Lowering } from '../lower/lowering.js';
import { slice, widthOf } from '../lower/vectors.js';
import { inverseOf, type Word } from '../lower/words.js';
import type { Site } from '../metastability/instrument.js';
import type { Probes } from '../metastability/probes.js';
import { call, counter, i32 } from '../wasm/instructions.js';
import { hostIndex } from '../wasm/module.js';

/** What sets an event off: an edge of a clock, a reset becoming active, or an open latch whose data has changed. */
export interface Trigger {
  readonly kind: Edge | 'reset' | 'latch';
  readonly word: Word;
}

/** What one register, latch, memory or check does in one event. */
export interface Element {
  readonly net: NetId;
  readonly updates: readonly Update[];
  /** One value for each update. */
  readonly reset?: { readonly active: Word; readonly values: readonly Word[] };
  /** A check, or the noting of a memory's writes. */
  readonly effects: readonly Statement[];
  /** For a memory: its addresses, the bit that says a write has been noted, and what carries the writes out. */
  readonly memory?: {
    readonly addresses: readonly number[];
    readonly isWritten: Word;
    readonly flush: readonly Statement[];
  };
}

/** State that changes together. Of the events of one instant, all sample before any commits. */
export interface SimEvent {
  readonly trigger: Trigger;
  readonly elements: readonly Element[];
  /** Functions that run just before it samples. */
  readonly prelude?: readonly (readonly Statement[])[];
}

export interface CheckSite {
  readonly net: NetId;
  readonly cell: CheckCell;
  /** For each net in the message, where the code leaves its value. */
  readonly shown: readonly (readonly Slot[])[];
  /** For a cover, the address of its count. */
  readonly count?: number;
}

export interface Events {
  readonly events: readonly SimEvent[];
  /** The checks without a clock. */
  readonly monitor: readonly Statement[];
  readonly checks: readonly CheckSite[];
}

/** The addresses of the slots and memories that the elements change. */
export const changesOf = (elements: readonly Element[]): number[] =>
  elements.flatMap(({ updates, memory }) => memory?.addresses ?? updates.map(({ slot }) => slot.address));

export function buildEvents(lowering: Lowering, probes: Probes | undefined): Events {
  return new EventBuilder(lowering).build(probes);
}

const NONE: readonly never[] = [];

class EventBuilder {
  private readonly events = new Map<string, { trigger: Trigger; elements: Element[] }>();
  private readonly checks: CheckSite[] = [];
  private readonly monitor: Statement[] = [];

  constructor(private readonly lowering: Lowering) {}

  build(probes: Probes | undefined): Events {
    const { lowering, monitor, checks } = this;
    lowering.cells.forEach((cell, net) => {
      lowering.graph.origin = net;
      if (cell.kind === 'register') this.addRegister(cell, net);
      else if (cell.kind === 'memory') this.addMemory(cell, net);
      else if (cell.kind === 'check' && !cell.isInitial) this.addCheck(cell, net);
      else if (cell.kind === 'latch')
        this.elementsOn('latch', lowering.bitOf(cell.enable)).push({
          net,
          updates: this.updatesOf(net, cell.data),
          effects: NONE,
        });
    });
    const sites = new Map<Element[], Site[]>();
    for (const site of probes?.instruments.sites ?? []) {
      const event = this.clocked(site.timing);
      if (!sites.get(event)?.push(site)) sites.set(event, [site]);
    }
    const events = [...this.events.values()].map((event): SimEvent => {
      const own = sites.get(event.elements);
      return event.trigger.kind === 'latch'
        ? this.whenLatchMoves(event)
        : own
          ? { ...event, prelude: probes?.before(own) }
          : event;
    });
    return { events, monitor: monitor.concat(probes?.onSettled ?? []), checks };
  }

  private elementsOn(kind: Trigger['kind'], word: Word): Element[] {
    const key = `${kind} ${word.id}`;
    const event = this.events.get(key) ?? { trigger: { kind, word }, elements: [] };
    this.events.set(key, event);
    return event.elements;
  }

  private clocked({ clock, edge }: Clocked): Element[] {
    const word = this.lowering.bitOf(clock);
    const inverse = inverseOf(word);
    return inverse ? this.elementsOn(edge === 'rising' ? 'falling' : 'rising', inverse) : this.elementsOn(edge, word);
  }

  private updatesOf(net: NetId, next: NetId): Update[] {
    const { lowering } = this;
    const limbs = lowering.limbsOf(next);
    return lowering.slotsOf(net).map((slot, index) => ({ slot, held: lowering.graph.load(slot), value: limbs[index] }));
  }

  private addRegister(cell: RegisterCell, net: NetId): void {
    const { graph, vectors } = this.lowering;
    const level = cell.reset && this.lowering.bitOf(cell.reset.signal);
    const reset = cell.reset &&
      level && {
        active: cell.reset.activeLow ? graph.not(level) : level,
        values: vectors.limbs(vectors.constant(cell.reset.value, cell.width)),
      };
    const element = { net, updates: this.updatesOf(net, cell.next), reset, effects: NONE };
    this.clocked(cell).push(element);
    if (reset && cell.reset.async) this.elementsOn('reset', reset.active).push(element);
  }

  private whenLatchMoves({ trigger, elements }: SimEvent): SimEvent {
    const { graph } = this.lowering;
    const same = elements
      .flatMap(({ updates }) => updates.map(({ held, value }) => graph.binary('eq', held, value)))
      .reduce((a, b) => graph.binary('and', a, b));
    return {
      trigger: { kind: 'latch', word: graph.select(trigger.word, graph.not(same), graph.constant(0)) },
      elements,
    };
  }

  /**
   * A write waits in slots until the commit, so that every read of the same instant sees the old word. Any event that
   * writes a memory carries out all that wait, in the order of the ports.
   */
  private addMemory(cell: MemoryCell, net: NetId): void {
    const { lowering } = this;
    const { graph, layout } = lowering;
    const noted = new Map<Element[], Statement[]>();
    let isWritten = graph.constant(0);
    const flush = cell.writes.flatMap((port) => {
      const { exists, index } = lowering.locate(port.address, cell.depth);
      const [pending, indexSlot] = [layout.slot(1), layout.slot(32)];
      const parts = this.writtenParts(port, net, graph.load(indexSlot));
      const note = [storeTo(pending, graph.constant(1)), storeTo(indexSlot, index), ...parts.map(([keep]) => keep)];
      const event = this.clocked(port);
      noted.set(event, [...(noted.get(event) ?? []), ...onlyIf(lowering.bitOf(port.enable), onlyIf(exists, note))]);
      isWritten = graph.binary('or', isWritten, graph.load(pending));
      return onlyIf(graph.load(pending), [storeTo(pending, graph.constant(0)), ...parts.map(([, write]) => write)]);
    });
    const addresses = lowering.columnsOf(net).map((column) => column.first.address);
    const memory = { addresses, isWritten, flush: cell.writes.length > 1 ? onlyIf(isWritten, flush) : flush };
    for (const [event, effects] of noted) event.push({ net, updates: NONE, effects, memory });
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
    const values = nets.flatMap((each) => lowering.limbsOf(each));
    const count = cell.check === 'cover' ? lowering.layout.reserve(8) : undefined;
    const code = count === undefined ? call(hostIndex('report'), i32.const(checks.length)) : counter.increment(count);
    checks.push({ net, cell, shown, count });
    const trigger = lowering.bitOf(cell.trigger);
    const fire: Statement[] = [...storeAll(shown.flat(), values), { kind: 'code', code }];
    if (cell.timing) this.clocked(cell.timing).push({ net, updates: NONE, effects: onlyIf(trigger, fire) });
    else this.monitor.push(...this.onChange(trigger, values, shown.flat(), fire));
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
}
