import { type Block, FIRST_EDGE, option, STAGES } from '../block.js';
import { EdgeDetector } from './edge-detector.js';
import { EdgeSynchronizer } from './edge-synchronizer.js';
import { PulseCatcher } from './pulse-catcher.js';
import { PulseCrossing } from './pulse-crossing.js';
import { Synchronizer } from './synchronizer.js';

export const STAGES_OR_NONE = option('stages', '2', 'registers in each synchronizer, 2 to 16, or 0 on one clock');
export const LOCK_UP = option('lockUp', 'none', 'none, flipFlop or latch: half a cycle of delay while test is high');

const EDGE_OPTIONS = [
  option('edge', 'rising', 'rising, falling or both'),
  option('resetLevel', 'any', 'any: the level found after reset is no edge; low or high: the other level is one'),
];

export const BLOCKS: readonly Block[] = [
  {
    name: 'Synchronizer',
    summary: 'Brings a level into a clock domain',
    generator: Synchronizer,
    options: [
      option('type', 'Bool', 'the type of the signal; its bits cross one by one'),
      STAGES_OR_NONE,
      option('mtbf', 'none', 'in place of stages: { years, clock, changeRate, tau, window, setup }'),
      FIRST_EDGE,
      option('resetValue', '0', 'the output at power-up and after reset'),
      option('resettable', 'true', "whether the domain's reset acts on the stages"),
      option('unsafe', 'false', 'allows a single stage, which the crossing check still reports'),
      LOCK_UP,
    ],
  },
  {
    name: 'EdgeDetector',
    summary: 'Turns each edge of a level into a one-cycle pulse',
    generator: EdgeDetector,
    options: EDGE_OPTIONS,
  },
  {
    name: 'EdgeSynchronizer',
    summary: 'Turns each edge of a slow foreign level into a one-cycle pulse',
    generator: EdgeSynchronizer,
    options: [STAGES, FIRST_EDGE, ...EDGE_OPTIONS],
  },
  {
    name: 'PulseCrossing',
    summary: 'Carries one-cycle pulses to another clock',
    generator: PulseCrossing,
    options: [
      option('type', 'Bool', 'each bit of it carries pulses of its own'),
      STAGES,
      FIRST_EDGE,
      option('trigger', 'high', 'an event is each high cycle, or an edge: rising, falling or both'),
      option('registered', 'false', 'the output comes from a register, one cycle later'),
      option('ready', 'false', 'adds source.ready, high once a reset has ended on both sides'),
    ],
  },
  {
    name: 'PulseCatcher',
    summary: 'Catches a pulse of any width that has no clock',
    generator: PulseCatcher,
    options: [STAGES, FIRST_EDGE, option('edge', 'rising', 'the edge that is an event: rising or falling')],
  },
];
