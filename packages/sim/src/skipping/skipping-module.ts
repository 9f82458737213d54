import { type Statement, storeTo } from '../codegen/statements.js';
import { commitCode, resetCode, sampleCode, type Shadows } from '../engine/event-code.js';
import { changesOf, type SimEvent } from '../engine/events.js';
import { type EventFunctions, Linker } from '../engine/linker.js';
import type { Program } from '../engine/program.js';
import type { Slot } from '../lower/layout.js';
import type { WordGraph } from '../lower/word-graph.js';
import type { Word } from '../lower/words.js';
import type { Code } from '../wasm/bytes.js';
import { call, callIndirect, doWhile, get, I32, i32, ifThen, load, set, store } from '../wasm/instructions.js';
import type { CompiledModule } from '../wasm/module.js';
import type { LogicPartition, Plan, StatePartition } from './partitions.js';

type Partition = LogicPartition | StatePartition;

/** Some partitions, each with a bit in two words: it is awake; it has sampled, and must commit. */
interface Bank<P extends Partition = Partition> {
  readonly partitions: readonly P[];
  readonly awake: Slot;
  readonly sampled: Slot;
}

/** An address, and a word that is not 0 if it is about to change. */
type Change = readonly [address: number, change: Word];

export interface SkippingModule {
  readonly module: CompiledModule;
  /** A 32-bit count of the words that have been computed. */
  readonly work: Slot;
}

const FLAGS_PER_WORD = 32;
/** What running a partition costs beside its words. */
const OVERHEAD = 12;
/** The one local of the functions that go through a bank. */
const MASK = 0;
const withoutLowestBit = i32.and(get(MASK), i32.sub(get(MASK), i32.const(1)));

/**
 * The program once more, in partitions that run only when one of their sources has changed (after Beamer and Donofrio,
 * "Efficiently Exploiting Low Activity Factors to Accelerate RTL Simulation"). It works on the same memory, so a run can
 * change over at any step, by calling its `enter`.
 */
export function compileSkipping(program: Program, plan: Plan): SkippingModule {
  return new SkippingCompiler(program, plan).compile();
}

class SkippingCompiler {
  private readonly linker: Linker;
  private readonly graph: WordGraph;
  private readonly work: Slot;
  private readonly slots: readonly Slot[];
  /** Every register has one here, since the commit finds changes by comparing the two. */
  private readonly shadows: Shadows;
  private readonly banks: Bank[] = [];
  /** By address, the flags of the partitions that it wakes. */
  private readonly readers = new Map<number, Map<Bank, number>>();

  constructor(
    private readonly program: Program,
    private readonly plan: Plan,
  ) {
    const { layout, graph } = program.lowering;
    this.linker = new Linker(program);
    this.graph = graph;
    this.work = layout.slot(32);
    this.slots = plan.state.flatMap(({ elements }) =>
      elements.flatMap(({ updates }) => updates.map(({ slot }) => slot)),
    );
    this.shadows = new Map(
      this.slots.map((slot) => [slot.address, program.shadows.get(slot.address) ?? layout.slot(slot.bits)]),
    );
  }

  compile(): SkippingModule {
    const { linker, graph, slots, shadows, plan } = this;
    const byEvent = new Map<SimEvent, StatePartition[]>(plan.state.map(({ event }) => [event, []]));
    for (const partition of plan.state) byEvent.get(partition.event)?.push(partition);
    const stateBanks = new Map(Array.from(byEvent, ([event, partitions]) => [event, this.banksOf(partitions)]));
    const refresh = this.refreshFunction(this.banksOf(plan.logic));

    const copies = slots.map((slot) => storeTo(shadows.get(slot.address) ?? slot, graph.load(slot)));
    const wakeAll = this.banks.map(({ awake, partitions }) =>
      storeTo(awake, graph.constant(2 ** partitions.length - 1)),
    );
    linker.writer.export('enter', linker.sequence(linker.compile([...copies, ...wakeAll])));
    const module = linker.link((event) => {
      if (event.trigger.kind !== 'reset') return this.functionsOf(stateBanks.get(event) ?? [], refresh);
      const changes = changesOf(event.elements).map((address): Change => [address, graph.constant(1)]);
      return { commit: linker.compile([...this.wake(changes), ...resetCode(event.elements, shadows)]) };
    });
    return { module, work: this.work };
  }

  private banksOf<P extends Partition>(all: readonly P[]): Bank<P>[] {
    const { layout } = this.program.lowering;
    return Array.from({ length: Math.ceil(all.length / FLAGS_PER_WORD) }, (_, index) => {
      const bank = {
        partitions: all.slice(index * FLAGS_PER_WORD, (index + 1) * FLAGS_PER_WORD),
        awake: layout.slot(32),
        sampled: layout.slot(32),
      };
      bank.partitions.forEach(({ sources }, bit) => {
        for (const address of sources) {
          const masks = this.readers.get(address) ?? new Map<Bank, number>();
          this.readers.set(address, masks.set(bank, (masks.get(bank) ?? 0) | (1 << bit)));
        }
      });
      this.banks.push(bank);
      return bank;
    });
  }

  /** Calls the function of the partition whose bit is the lowest in the local. */
  private callLowest<P extends Partition>({ partitions }: Bank<P>, bodyOf: (partition: P) => Statement[]): Code {
    const { linker } = this;
    const first = linker.writer.addToTable(
      partitions.map((partition) => linker.compile(bodyOf(partition)) ?? linker.sequence()),
    );
    return callIndirect(i32.add(i32.ctz(get(MASK)), i32.const(first)));
  }

  private counted({ cost }: Partition, body: readonly Statement[]): Statement[] {
    const { graph, work } = this;
    return [storeTo(work, graph.with('add', graph.load(work), cost + OVERHEAD)), ...body];
  }

  /** Brings the kept logic up to date. A partition wakes only later ones, so one pass is enough. */
  private refreshFunction(banks: readonly Bank<LogicPartition>[]): number {
    const bodyOf = (partition: LogicPartition): Statement[] => {
      const changes = partition.results.map(([slot, value]): Change => [
        slot.address,
        this.differenceOf(this.graph.load(slot), value),
      ]);
      return this.counted(partition, [
        ...this.wake(changes),
        ...partition.results.map(([slot, value]) => storeTo(slot, value)),
      ]);
    };
    const code = banks.map((bank) => {
      const { address } = bank.awake;
      const next = [store(4, address, withoutLowestBit), this.callLowest(bank, bodyOf), set(MASK, load(4, address))];
      return [set(MASK, i32.or(load(4, address), sleeplessIn(bank))), ifThen(get(MASK), doWhile(next, get(MASK)))];
    });
    return this.linker.writer.addCode([I32], code);
  }

  private functionsOf(banks: readonly Bank<StatePartition>[], refresh: number): EventFunctions {
    const { linker, graph, shadows } = this;
    const forEachBit = (action: Code): Code =>
      ifThen(get(MASK), doWhile([action, set(MASK, withoutLowestBit)], get(MASK)));
    const sample = banks.map((bank) => [
      set(MASK, i32.or(load(4, bank.awake.address), sleeplessIn(bank))),
      store(4, bank.sampled.address, get(MASK)),
      store(4, bank.awake.address, i32.const(0)),
      forEachBit(
        this.callLowest(bank, (partition) => this.counted(partition, sampleCode(graph, partition.elements, shadows))),
      ),
    ]);
    const commit = banks.map((bank) => [
      set(MASK, load(4, bank.sampled.address)),
      forEachBit(
        this.callLowest(bank, (partition) => [
          ...this.wake(this.changesIn(partition)),
          ...commitCode(graph, partition.elements, shadows),
        ]),
      ),
    ]);
    return {
      sample: linker.writer.addCode([I32], [call(refresh), sample]),
      commit: linker.writer.addCode([I32], commit),
    };
  }

  private differenceOf(before: Word, after: Word): Word {
    const { graph } = this;
    return before.long ? graph.not(graph.binary('eq', before, after)) : graph.binary('xor', before, after);
  }

  private changesIn({ elements }: StatePartition): Change[] {
    return elements.flatMap(({ updates, memory }): Change[] => {
      if (memory) return memory.addresses.map((address) => [address, memory.isWritten]);
      return updates.map(({ slot, held }) => [
        slot.address,
        this.differenceOf(held, this.graph.load(this.shadows.get(slot.address) ?? slot)),
      ]);
    });
  }

  /** Sets the readers' flags without a jump. Addresses with the same readers share one test. */
  private wake(changes: readonly Change[]): Statement[] {
    const { graph } = this;
    const groups = new Map<string, { masks: ReadonlyMap<Bank, number>; change: Word }>();
    for (const [address, change] of changes) {
      const masks = this.readers.get(address) ?? new Map<Bank, number>();
      const key = Array.from(masks, ([bank, mask]) => `${bank.awake.address}:${mask}`).join();
      groups.set(key, { masks, change: graph.binary('or', groups.get(key)?.change ?? graph.constant(0), change) });
    }

    const woken = new Map<Bank, Word>();
    for (const { masks, change } of groups.values()) {
      const allOrNone = graph.with('sub', graph.with('eq', change, 0), 1);
      for (const [bank, mask] of masks)
        woken.set(
          bank,
          graph.binary('or', woken.get(bank) ?? graph.load(bank.awake), graph.with('and', allOrNone, mask)),
        );
    }
    return Array.from(woken, ([{ awake }, flags]) => storeTo(awake, flags));
  }
}

const sleeplessIn = ({ partitions }: Bank): Code =>
  i32.const(partitions.reduce((mask, { neverSleeps }, bit) => mask | (Number(neverSleeps) << bit), 0));
