import {
  type Bool,
  checkOptionNames,
  type DelaySpan,
  delayLine,
  delayRangeOf,
  type FlipFlopTiming,
} from '@plesio/hdl-core';
import { constraint, type DelayInterval, type TickConstraint } from '../clockless/constraints.js';
import { declareFlushingReset } from '../clockless/contracts.js';
import { type Cell, timeOf } from '../gals/timing.js';

/** The cells of a system with handshake clocks, and what it must know of its processors. Give all its parts the same. */
export interface HandshakeTiming {
  /** Of a gate without state. By default 100 ps. */
  readonly gate?: DelaySpan;
  /** By default 200 ps. */
  readonly cElement?: DelaySpan;
  /** By default 100 ps. */
  readonly mutex?: DelaySpan;
  /** The time constant of a mutex. By default a quarter of its delay. */
  readonly tau?: string;
  /** By default 30 ps. */
  readonly latch?: DelaySpan;
  /** Of a multiplexer for data. By default 100 ps. */
  readonly mux?: DelaySpan;
  /** Of every flip-flop, a processor's too. By default 50, 40 and 20 ps. */
  readonly clockToOutput?: DelaySpan;
  readonly setup?: string;
  readonly hold?: string;
  /** How long an access must stand before a memory's request rises. By default 370 ps. */
  readonly memorySetup?: string;
  /** A processor's longest logic from its flip-flops to its bus, and from `readData` to its flip-flops. By default 0. */
  readonly outputLogic?: string;
  readonly inputLogic?: string;
}

const DEFAULTS = {
  gate: '100ps',
  cElement: '200ps',
  mutex: '100ps',
  latch: '30ps',
  mux: '100ps',
  clockToOutput: '50ps',
  setup: '40ps',
  hold: '20ps',
  memorySetup: '370ps',
  outputLogic: '0ps',
  inputLogic: '0ps',
} as const;

type CellName = keyof typeof DEFAULTS;
const CELL_NAMES = Object.keys(DEFAULTS) as CellName[];

export type Cells = Readonly<Record<CellName, Cell>> & Pick<HandshakeTiming, 'tau'>;

export function cellsOf(timing: HandshakeTiming = {}): Cells {
  checkOptionNames('timing', timing, [...CELL_NAMES, 'tau']);
  const cells = CELL_NAMES.map((name) => {
    const delay = timing[name] ?? DEFAULTS[name];
    return [name, { delay, ...delayRangeOf(delay, `timing.${name}`) }];
  });
  return { ...(Object.fromEntries(cells) as Record<CellName, Cell>), tau: timing.tau };
}

export const flipFlopOf = ({ clockToOutput, setup, hold }: Cells): FlipFlopTiming => ({
  clockToOutput: clockToOutput.delay,
  setup: timeOf(setup.max),
  hold: timeOf(hold.max),
});

/** In picoseconds. It keeps two events in order where their delays alone would tie. */
export const MARGIN = 1;

export const holdConstraint = ({ hold, clockToOutput }: Cells): TickConstraint =>
  constraint('hold', 'a flip-flop changes later than its hold time', [hold.max, '<', clockToOutput.min]);

/** The delay line of a path that takes `total`, of which the cells on it take at least `spent` picoseconds. */
export const restOf = (signal: Bool, total: DelayInterval, spent: number, name: string, init = false): Bool =>
  delayLine(signal, [timeOf(total.min - spent), timeOf(total.max - spent)], { name, init });

/** Reset stops every control gate at once, so a block must flush only its own delay line. */
export function declareResetOver(reset: Bool, cells: Cells, line = 0): void {
  declareFlushingReset(reset, line, ...CELL_NAMES.map((name) => 2 * cells[name].max));
}
