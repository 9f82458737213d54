import type { Layout, Slot } from '../lower/layout.js';
import type { Code } from '../wasm/bytes.js';
import {
  call,
  counter,
  doWhile,
  get,
  I32,
  i32,
  I64,
  i64,
  ifThen,
  load,
  returnWith,
  select,
  set,
  store,
  type ValueType,
} from '../wasm/instructions.js';
import { hostIndex } from '../wasm/module.js';
import type { EventQueue } from './event-queue.js';

const CLOCK_FIELDS = [
  // Times in femtoseconds: the next edge of either kind, the next rising edge, and the length of the high phase.
  ...['next', 'rise', 'high'],
  // The period is `whole + fraction / denominator`; `carried` is the fraction that has built up.
  ...['whole', 'fraction', 'denominator', 'carried'],
  // Doubles: the rising edges so far, and the one at which to return.
  ...['edges', 'target'],
  // Flags: falling edges are simulated too; JavaScript plans each edge.
  ...['bothEdges', 'irregular'],
] as const;

/** The addresses of a clock generator's state. */
export type ClockState = Readonly<Record<(typeof CLOCK_FIELDS)[number], number>> & { readonly level: Slot };

export function reserveClock(layout: Layout, level: Slot): ClockState {
  return { ...Object.fromEntries(CLOCK_FIELDS.map((field) => [field, layout.reserve(8)])), level } as ClockState;
}

/** An event that a clock pin sets off directly: its index and those of its functions. Empty phases have none. */
export interface DirectEvent {
  readonly index: number;
  readonly sample?: number;
  readonly commit?: number;
  readonly detect?: number;
}

export interface LoopClock {
  readonly state: ClockState;
  readonly rising?: DirectEvent;
  readonly falling?: DirectEvent;
  /** Looks for the triggers that depend on the clock's level. */
  readonly detect?: number;
}

export interface RunLoop {
  readonly clocks: readonly LoopClock[];
  /** Addresses of the time, the time not to pass, and the reason for a stop. */
  readonly now: number;
  readonly limit: number;
  readonly stop: number;
  readonly snapshot: number;
  readonly monitor?: number;
  readonly onResume?: number;
  /** Absent when only clock pins set off events. */
  readonly derived?: { readonly queue: EventQueue; readonly drain: number };
}

/** What the loop returns. */
export const OUTCOME = {
  /** It has made as many steps as it was asked to. */
  paused: 0,
  /** A clock has reached its target, or an edge fell on the time limit. */
  arrived: 1,
  /** The next edge lies beyond the time limit. */
  idle: 2,
  stopped: 3,
} as const;

const [RISES, FALLS] = [1, 2];
const [STEPS, TIME, CARRIED, LAST, FIRST_EDGE] = [0, 1, 2, 3, 4];

const callIf = (index: number | undefined): Code => (index === undefined ? [] : call(index));

/** The function that advances time from edge to edge. Its argument is the most steps to make. */
export function runLoop(loop: RunLoop): { locals: ValueType[]; code: Code } {
  const { clocks, now, limit, stop, snapshot, monitor } = loop;
  const exit = (condition: Code, outcome: number): Code => ifThen(condition, returnWith(i32.const(outcome)));
  const [first, ...others] = clocks.map(({ state }) => load(8, state.next));

  const step = [
    monitor === undefined ? [] : [call(monitor), exit(load(4, stop), OUTCOME.stopped)],
    set(TIME, first),
    others.map((next) => set(TIME, select(i64.ltU(next, get(TIME)), next, get(TIME)))),
    exit(i64.ltU(load(8, limit), get(TIME)), OUTCOME.idle),
    set(LAST, i64.eq(load(8, limit), get(TIME))),
    clocks.map(({ state }, index) => findEdge(state, index, clocks.length > 1)),
    ifThen(get(LAST), call(snapshot)),
    store(8, now, get(TIME)),
    clocks.map(({ state }, index) => [onEdge(index, RISES, rise(state, index)), onEdge(index, FALLS, fall(state))]),
    runEvents(loop),
    exit(load(4, stop), OUTCOME.stopped),
    exit(get(LAST), OUTCOME.arrived),
    set(STEPS, i32.sub(get(STEPS), i32.const(1))),
  ];
  return {
    locals: [I64, I64, I32, ...clocks.map((): ValueType => I32)],
    code: [callIf(loop.onResume), doWhile(step, get(STEPS)), i32.const(OUTCOME.paused)],
  };
}

const onEdge = (clock: number, edge: number, code: Code): Code =>
  ifThen(i32.eq(get(FIRST_EDGE + clock), i32.const(edge)), code);

function findEdge(state: ClockState, index: number, hasRivals: boolean): Code {
  const edge = FIRST_EDGE + index;
  const due = ifThen(
    i64.eq(load(8, state.rise), get(TIME)),
    [
      set(edge, i32.const(RISES)),
      ifThen(counter.eq(counter.plusOne(state.edges), counter.load(state.target)), set(LAST, i32.const(1))),
    ],
    set(edge, i32.const(FALLS)),
  );
  return hasRivals ? ifThen(i64.eq(load(8, state.next), get(TIME)), due, set(edge, i32.const(0))) : due;
}

function rise(state: ClockState, index: number): Code {
  const carry = [
    set(CARRIED, i64.add(load(8, state.carried), load(8, state.fraction))),
    ifThen(i64.geU(get(CARRIED), load(8, state.denominator)), [
      set(CARRIED, i64.sub(get(CARRIED), load(8, state.denominator))),
      store(8, state.rise, i64.add(load(8, state.rise), i64.const(1n))),
    ]),
    store(8, state.carried, get(CARRIED)),
  ];
  const regular = [
    store(8, state.rise, i64.add(get(TIME), load(8, state.whole))),
    ifThen(i64.ne(load(8, state.fraction), i64.const(0n)), carry),
  ];
  return [
    store(1, state.level.address, i32.const(1)),
    counter.increment(state.edges),
    ifThen(load(1, state.irregular), call(hostIndex('planEdge'), i32.const(index)), regular),
    ifThen(
      load(1, state.bothEdges),
      store(8, state.next, i64.add(get(TIME), load(8, state.high))),
      store(8, state.next, load(8, state.rise)),
    ),
  ];
}

const fall = (state: ClockState): Code => [
  store(1, state.level.address, i32.const(0)),
  store(8, state.next, load(8, state.rise)),
];

/** Events on clock pins are called directly, unless a gated clock has joined them in the same round. */
function runEvents({ clocks, derived }: RunLoop): Code {
  const forEach = (action: (event: DirectEvent) => Code | undefined): Code =>
    clocks.map(({ rising, falling }, clock) =>
      [rising, falling].map((event, index) => {
        const code = event && action(event);
        return code === undefined ? [] : onEdge(clock, index === 0 ? RISES : FALLS, code);
      }),
    );
  const direct = (['sample', 'commit', 'detect'] as const).map((phase) =>
    forEach((event) => (event[phase] === undefined ? undefined : call(event[phase]))),
  );
  if (!derived) return direct;

  const { queue, drain } = derived;
  const watched = clocks.some(({ detect }) => detect !== undefined);
  const queued = forEach((event) => queue.push(event.index));
  return [
    clocks.map(({ detect }, clock) => (detect === undefined ? [] : ifThen(get(FIRST_EDGE + clock), callIf(detect)))),
    watched ? ifThen(queue.isFilled, queued, direct) : direct,
    ifThen(queue.isFilled, call(drain)),
  ];
}
