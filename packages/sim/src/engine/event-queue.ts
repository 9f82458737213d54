import { onlyIf, type Statement, storeTo } from '../codegen/statements.js';
import type { Layout, Slot } from '../lower/layout.js';
import type { WordGraph } from '../lower/word-graph.js';
import type { Word } from '../lower/words.js';
import type { Code } from '../wasm/bytes.js';
import { callIndirect, doWhile, get, i32, ifThen, load, returnWith, set, store } from '../wasm/instructions.js';
import type { SimEvent } from './events.js';

/** Each event has this many functions in the table, in this order. */
export const PHASES = ['sample', 'commit', 'detect'] as const;

/** Why the generated code has stopped by itself. */
export const STOP = { none: 0, failed: 1, oscillating: 2 } as const;

/** Rounds in one instant, beyond one for each event, after which the design is taken to oscillate. */
const SPARE_ROUNDS = 10_000;

/** The events that are due in this instant because of logic: derived clocks, asynchronous resets and latches. */
export class EventQueue {
  /** Bytes of `waiting` that are in use. */
  readonly filled: number;
  /** The indices of the events that are due. */
  readonly waiting: number;
  /** Set while the power-up levels settle, which are no edges. */
  readonly starting: Slot;
  private readonly running: number;
  private readonly isWaiting: number;
  private readonly levels = new Map<string, Slot>();

  constructor(
    private readonly events: readonly SimEvent[],
    private readonly graph: WordGraph,
    private readonly layout: Layout,
    private readonly stop: number,
  ) {
    this.filled = layout.reserve(4);
    this.waiting = layout.reserve(4 * events.length);
    this.running = layout.reserve(4 * events.length);
    this.isWaiting = layout.reserve(events.length);
    this.starting = layout.slot(1);
  }

  get isFilled(): Code {
    return load(4, this.filled);
  }

  push(event: number): Code {
    return ifThen(i32.eqz(load(1, this.isWaiting + event)), [
      store(1, this.isWaiting + event, i32.const(1)),
      store(4, this.waiting, i32.const(event), this.isFilled),
      store(4, this.filled, i32.add(this.isFilled, i32.const(4))),
    ]);
  }

  /** Queues those of the events whose trigger has come about. */
  detect(indices: Iterable<number>): Statement[] {
    const { graph } = this;
    return [...indices].flatMap((index) => {
      const { kind, word } = this.events[index].trigger;
      const push: Statement[] = [{ kind: 'code', code: this.push(index) }];
      if (kind === 'latch') return onlyIf(word, push);
      const level = this.levelOf(kind, word);
      const fire = kind === 'reset' ? push : onlyIf(graph.load(this.starting), [], push);
      const onEdge = kind === 'falling' ? onlyIf(word, [], fire) : onlyIf(word, fire);
      return onlyIf(graph.binary('xor', word, graph.load(level)), [storeTo(level, word), ...onEdge]);
    });
  }

  /** The body of the function that runs rounds of events until none is due. It has three i32 locals. */
  drain(firstEntry: number): Code {
    const [end, at, rounds] = [0, 1, 2];
    const each = (body: Code): Code => [
      set(at, i32.const(0)),
      doWhile([body, set(at, i32.add(get(at), i32.const(4)))], i32.ltU(get(at), get(end))),
    ];
    const event = load(4, this.running, get(at));
    const round = [
      set(rounds, i32.add(get(rounds), i32.const(1))),
      ifThen(i32.geU(get(rounds), i32.const(this.events.length + SPARE_ROUNDS)), [
        store(4, this.stop, i32.const(STOP.oscillating)),
        returnWith(),
      ]),
      set(end, this.isFilled),
      store(4, this.filled, i32.const(0)),
      each([
        store(4, this.running, load(4, this.waiting, get(at)), get(at)),
        store(1, this.isWaiting, i32.const(0), event),
      ]),
      PHASES.map((_, phase) =>
        each(callIndirect(i32.add(i32.mul(event, i32.const(PHASES.length)), i32.const(firstEntry + phase)))),
      ),
    ];
    return ifThen(this.isFilled, doWhile(round, this.isFilled));
  }

  /** Where an event remembers the level it last saw. */
  private levelOf(kind: string, word: Word): Slot {
    const key = `${kind} ${word.id}`;
    const slot = this.levels.get(key) ?? this.layout.slot(1);
    this.levels.set(key, slot);
    return slot;
  }
}
