import { type NetId, scopeOf } from '@plesio/hdl-core/internal';
import { mapWords } from '../codegen/statements.js';
import { rootsOf, sourcesIn } from '../engine/event-code.js';
import { changesOf, type Element, type SimEvent } from '../engine/events.js';
import type { Program } from '../engine/program.js';
import type { Slot } from '../lower/layout.js';
import { coneOf, type Word } from '../lower/words.js';

interface Sleeper {
  /** The addresses that wake it when they change. While none does, running it again would change nothing. */
  readonly sources: readonly number[];
  /** Words that it computes. */
  readonly cost: number;
  readonly neverSleeps: boolean;
}

/** Elements of one event that sleep and wake together. */
export interface StatePartition extends Sleeper {
  readonly event: SimEvent;
  readonly elements: readonly Element[];
}

/** Logic that several partitions read. Its results are kept in slots, and wake their readers only when they change. */
export interface LogicPartition extends Sleeper {
  readonly results: readonly (readonly [Slot, Word])[];
}

export interface Plan {
  /** Each after those that it reads. */
  readonly logic: readonly LogicPartition[];
  /** Those of one event side by side. */
  readonly state: readonly StatePartition[];
}

/** A module with more cells than this is cut in the order of its declarations, which tends to keep neighbours together. */
const LARGEST_NEIGHBOURHOOD = 1500;
/** A word this cheap is computed by each partition that needs it. */
const CHEAP = 4;
const SEVERAL = '*';

/**
 * Cuts a program along its instances, and within each by temperature: the registers in `hot` change in most steps, and
 * what reads them would keep its neighbours awake.
 */
export function planPartitions(program: Program, hot: ReadonlySet<number>): Plan {
  return new Planner(program, hot).plan();
}

class Planner {
  private readonly events: readonly SimEvent[];
  private readonly cone: readonly Word[];
  /** Addresses that change without waking anything. */
  private readonly volatile: ReadonlySet<number>;
  /** By word id: it changes with a hot register. */
  private readonly isWarm: Uint8Array;
  /** By word id: it is a test of hot registers alone, such as a timer's expiry, and so taken to be cold. */
  private readonly isFilter: Uint8Array;
  /** The words that are kept in slots, with the key of their partition. */
  private readonly kept = new Map<Word, { readonly slot: Slot; key: string }>();

  constructor(
    private readonly program: Program,
    private readonly hot: ReadonlySet<number>,
  ) {
    this.events = program.events.events.filter(({ trigger }) => trigger.kind !== 'reset');
    this.cone = coneOf(this.events.flatMap(({ elements }) => rootsOf(elements)));
    this.volatile = new Set([
      ...program.clocks.map(({ state }) => state.level.address),
      ...(program.probes?.volatile ?? []),
    ]);
    this.isWarm = new Uint8Array(program.lowering.graph.size);
    this.isFilter = new Uint8Array(this.isWarm.length);
  }

  plan(): Plan {
    this.findTemperatures();
    const groups = this.events.flatMap((event) => this.groupsOf(event).map((elements) => ({ event, elements })));
    const owners = this.findKeptWords(groups.map(({ elements }) => elements));
    const logic = this.orderLogic(owners).map((words) => this.logicPartition(words));
    return { logic, state: groups.map(({ event, elements }) => this.statePartition(event, elements)) };
  }

  private neighbourhoodOf(net: NetId): string {
    const { offset } = scopeOf(this.program.design, net);
    return `${offset} ${Math.floor((net - offset) / LARGEST_NEIGHBOURHOOD)}`;
  }

  private findTemperatures(): void {
    const { isWarm, isFilter, hot } = this;
    const readsCold = new Uint8Array(isWarm.length);
    for (const word of this.cone) {
      const isHot = word.op === 'load' && hot.has(word.slot.address);
      readsCold[word.id] = Number(
        (word.op === 'load' && !isHot) || word.op === 'fetch' || word.args.some((arg) => readsCold[arg.id]),
      );
      const follows = isHot || word.args.some((arg) => isWarm[arg.id]);
      isFilter[word.id] = Number(
        follows && !readsCold[word.id] && (word.op === 'eq' || word.op === 'ltU' || word.op === 'ltS'),
      );
      isWarm[word.id] = Number(follows && !isFilter[word.id]);
    }
  }

  /** The checks stay together, in their order. */
  private groupsOf({ elements }: SimEvent): Element[][] {
    const groups = new Map<string, Element[]>();
    for (const element of elements) {
      const isWarm =
        element.updates.some(({ slot }) => this.hot.has(slot.address)) ||
        rootsOf([element]).some((root) => this.isWarm[root.id]);
      const key = this.isCheck(element) ? 'checks' : `${this.neighbourhoodOf(element.net)} ${isWarm}`;
      const group = groups.get(key);
      if (group) group.push(element);
      else groups.set(key, [element]);
    }
    return [...groups.values()];
  }

  private isCheck({ net }: Element): boolean {
    return this.program.design.cells[net].kind === 'check';
  }

  /** A word belongs to its readers if they are all of one partition, and is kept otherwise. Returns each word's owner. */
  private findKeptWords(groups: readonly (readonly Element[])[]): Map<Word, string> {
    const owners = new Map<Word, string>();
    const claim = (word: Word, owner: string): void => {
      owners.set(word, (owners.get(word) ?? owner) === owner ? owner : SEVERAL);
    };
    groups.forEach((elements, index) => {
      for (const root of rootsOf(elements)) claim(root, String(index));
    });

    for (const word of this.cone.toReversed()) {
      const isFilter = this.isFilter[word.id] === 1;
      // A call's results lie in slots of its own, which only a reader that makes the call may trust.
      if (isFilter || (owners.get(word) === SEVERAL && word.cost > CHEAP && word.op !== 'call')) {
        const key = `${this.neighbourhoodOf(word.origin)} ${isFilter || this.isWarm[word.id] === 1}`;
        this.kept.set(word, { slot: this.program.lowering.layout.slot(word.bits, word.long ? 8 : 4), key });
        owners.set(word, key);
      }
      for (const arg of word.args) claim(arg, owners.get(word) ?? SEVERAL);
    }
    return owners;
  }

  /** Two neighbourhoods may read each other's results, so each is cut by how many borders its words lie behind. */
  private orderLogic(owners: ReadonlyMap<Word, string>): Word[][] {
    const levels = new Uint32Array(this.isWarm.length);
    const partitions = new Map<string, Word[]>();
    for (const word of this.cone) {
      for (const arg of word.args) {
        const crosses = this.kept.has(arg) && owners.get(arg) !== owners.get(word);
        levels[word.id] = Math.max(levels[word.id], levels[arg.id] + Number(crosses));
      }
      const kept = this.kept.get(word);
      if (!kept) continue;
      kept.key += ` ${levels[word.id]}`;
      const partition = partitions.get(kept.key);
      if (partition) partition.push(word);
      else partitions.set(kept.key, [word]);
    }
    return [...partitions.values()].sort(([a], [b]) => levels[a.id] - levels[b.id]);
  }

  /** The roots as a partition computes them: from the slots of what other partitions keep. */
  private isolate(roots: readonly Word[], key?: string): Sleeper & { copyOf: (word: Word) => Word } {
    const { graph } = this.program.lowering;
    const slotOf = (word: Word): Slot | undefined =>
      this.kept.get(word)?.key === key ? undefined : this.kept.get(word)?.slot;
    const copies = new Map<Word, Word>();
    const copyOf = (word: Word): Word => copies.get(word) ?? word;
    for (const word of coneOf(roots, (each) => slotOf(each) !== undefined)) {
      const slot = slotOf(word);
      copies.set(word, slot ? graph.load(slot) : graph.copy(word, word.args.map(copyOf)));
    }
    const sources = sourcesIn([...copies.values()]);
    return {
      copyOf,
      sources,
      cost: copies.size,
      neverSleeps: sources.some((address) => this.volatile.has(address)),
    };
  }

  private logicPartition(words: readonly Word[]): LogicPartition {
    const { copyOf, ...sleeper } = this.isolate(words, this.kept.get(words[0])?.key);
    const results = words.flatMap((word) => {
      const kept = this.kept.get(word);
      return kept ? [[kept.slot, copyOf(word)] as const] : [];
    });
    return { ...sleeper, results };
  }

  private statePartition(event: SimEvent, given: readonly Element[]): StatePartition {
    const { copyOf, sources, cost, neverSleeps } = this.isolate(rootsOf(given));
    const elements = given.map(({ updates, reset, effects, ...rest }) => ({
      ...rest,
      updates: updates.map((update) => ({ ...update, value: copyOf(update.value) })),
      reset: reset && { ...reset, active: copyOf(reset.active) },
      effects: mapWords(effects, copyOf),
    }));
    // Checks act at every edge, and a latch's event comes only when it must run.
    const alwaysActs = event.trigger.kind === 'latch' || this.isCheck(given[0]);
    return {
      event,
      elements,
      sources: [...sources, ...changesOf(given)],
      cost,
      neverSleeps: neverSleeps || alwaysActs,
    };
  }
}
