import { type Block, option, STAGES, UNCHECKED } from '../block.js';
import { SelfStabilizingClockNetwork } from './clock-network.js';
import { SelfStabilizingClockNode } from './clock-node.js';
import { ClockedStateMachine } from './clocked-state-machine.js';
import { HybridStateMachine } from './hybrid-state-machine.js';
import { MemoryFlag } from './memory-flag.js';
import { SelfStabilizingPulseNode } from './pulse-node.js';
import { QuickCycleNode } from './quick-cycle-node.js';
import { ResyncPointGenerator } from './resync-point-generator.js';
import { RandomWatchdogTimer, WatchdogTimer } from './watchdog-timer.js';

const FORM = option('form', 'clocked', 'clocked, or hybrid for gates and pausable oscillators');
const CLOCK = option('clock', 'none; 100MHz if hybrid', 'the slowest clock, whose period is a tick');
const DRIFT_RATIO = option('driftRatio', '1.1', 'the fastest clock over the slowest');
const GATE_DELAY = option('gateDelay', 'a tick / 40', 'the most that a gate of the hybrid form takes');
const POWER_UP = option('powerUp', 'any', 'any, or clean for power-up values');
const TABLE = option('table', 'idle, busy, done', 'the states and transitions');
const SEED = option('seed', '1', 'of the random timer');
const TIMER = [FORM, CLOCK, DRIFT_RATIO, POWER_UP];

const SLOW = [
  option('nodes', '4', 'n, 1 to 32'),
  option('faults', '(nodes - 1) / 3', 'f, the nodes that may do anything'),
  option('maxDelay', '10', 'd, in ticks or as a time'),
  option('revision', '2013', '2013 or 2011'),
  option('timeouts', 'the shortest', 'those that are chosen by hand, in cycles'),
  ...TIMER,
  STAGES,
  GATE_DELAY,
  option('rewrite', 'none', 'changes rows of the tables, for a negative control'),
  UNCHECKED,
];
const QUICK = [
  option('modulus', '64', 'M, the quick pulses in a slow one'),
  option('maxQuickDelay', '5', 'as maxDelay, within the quick cycle'),
  option('minQuickDelay', '0', 'the least that the same path takes'),
  ...SLOW,
];
const IDENTITY = [option('index', '0', 'its place in the inputs'), { ...SEED, default: 'index + 1' }];

/** A simulator with unknown values never gets rid of them in a circuit that has no reset. */
const KNOWN = { powerUp: 'clean' };

export const BLOCKS: readonly Block[] = [
  {
    name: 'SelfStabilizingClockNetwork',
    summary: 'Clocks that agree again from any state, despite Byzantine nodes',
    generator: SelfStabilizingClockNetwork,
    options: [
      ...QUICK,
      option('linkDelay', 'none', 'of each wire to each receiver'),
      option('quickLinkDelay', 'linkDelay', 'the same in the quick cycle'),
    ],
    brisk: KNOWN,
  },
  {
    name: 'SelfStabilizingClockNode',
    summary: 'One node of FATAL+, with a count that steps together with the others',
    generator: SelfStabilizingClockNode,
    options: [...IDENTITY, ...QUICK],
    brisk: KNOWN,
  },
  {
    name: 'SelfStabilizingPulseNode',
    summary: 'One node of FATAL, with a slow pulse in step with the others',
    generator: SelfStabilizingPulseNode,
    options: [...IDENTITY, ...SLOW],
    brisk: KNOWN,
  },
  {
    name: 'ResyncPointGenerator',
    summary: 'Agrees now and then on an instant at which to restart',
    generator: ResyncPointGenerator,
    options: [SEED, ...SLOW],
    brisk: { ...KNOWN, unchecked: true, timeouts: { r1: 100, r2: 100 } },
  },
  {
    name: 'QuickCycleNode',
    summary: 'Fast pulses and their count, which a slow pulse sets right',
    generator: QuickCycleNode,
    options: QUICK,
    brisk: KNOWN,
  },
  {
    name: 'HybridStateMachine',
    summary: 'A transition table with unclocked guards and a pausable oscillator',
    generator: HybridStateMachine,
    options: [TABLE, { ...CLOCK, default: '100MHz' }, DRIFT_RATIO, GATE_DELAY, POWER_UP, UNCHECKED],
    brisk: KNOWN,
  },
  {
    name: 'ClockedStateMachine',
    summary: 'The same table on a clock, with an exit from every code',
    generator: ClockedStateMachine,
    options: [TABLE, option('dwell', '1', 'the fewest cycles in a state'), POWER_UP],
    brisk: KNOWN,
  },
  {
    name: 'WatchdogTimer',
    summary: 'A timeout that expires from any state',
    generator: WatchdogTimer,
    options: [option('timeout', '16', 'in cycles, or as a time'), ...TIMER],
  },
  {
    name: 'RandomWatchdogTimer',
    summary: 'The same, with a new random timeout at each restart',
    generator: RandomWatchdogTimer,
    options: [option('min', '16', 'in cycles, or as a time'), option('max', '2 × min', 'likewise'), SEED, ...TIMER],
    brisk: KNOWN,
  },
  {
    name: 'MemoryFlag',
    summary: 'Bits that remember having been high',
    generator: MemoryFlag,
    options: [option('width', '1', 'bits, 1 to 1024'), FORM, GATE_DELAY, POWER_UP],
  },
];
