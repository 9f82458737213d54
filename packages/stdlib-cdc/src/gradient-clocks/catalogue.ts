import { type Block, type BlockOption, option, UNCHECKED } from '../block.js';
import { ClockTreeModel } from './clock-tree-model.js';
import { FastModeController } from './fast-mode-controller.js';
import { GradientClockNetwork } from './gradient-clock-network.js';
import { GradientClockNode } from './gradient-clock-node.js';
import { PhaseOffsetMeter } from './phase-offset-meter.js';
import { SelfTimedClockGrid } from './self-timed-clock-grid.js';
import { TwoSpeedOscillator } from './two-speed-oscillator.js';
import { WaitForAllClock, WaitForOneClock } from './waiting-clocks.js';

const DEGREE = option('degree', '2', 'neighbours');
const PAIRS = 'ℓ: a meter has 2ℓ bits; 1 to 16';

const GRAPH = [
  option('topology', 'line', 'line, ring or grid'),
  option('nodes', '4', '2 to 4,096'),
  option('rows', 'a square', 'of a grid'),
  option('columns', 'a square', 'of a grid'),
  option('links', 'none', 'in place of a topology: any connected graph, as pairs of nodes'),
];

const clockOptions = (pairs = '2'): BlockOption[] => [
  option('period', '500ps', 'in slow mode without drift, or that frequency'),
  option('drift', '1e-5', 'ρ: a natural rate lies between 1 and 1 + ρ'),
  option('wander', '0', 'the part of that span over which a rate wanders during a run'),
  option('speedUp', '1e-4', 'μ: fast mode multiplies the rate by 1 + μ; above 2ρ'),
  option('threshold', '10ps', 'κ: half the step of a meter; above 2δ + ε'),
  option('uncertainty', '4ps', 'δ₀: the most that gates and wires add to a measurement'),
  option(
    'variation',
    '0.05, or 0.01 with delay lines',
    "the part by which a meter's gates vary; by default no more than uncertainty covers",
  ),
  option('window', '1ps', 'ε: where a flip-flop of a meter becomes metastable'),
  option('tau', 'period', 'the time constant with which it resolves'),
  option('margin', 'the error δ', 'how far the thresholds lie below the odd multiples of κ'),
  option('pairs', pairs, PAIRS),
  option('meter', 'in-ring', 'in-ring or delay-line'),
  option('controllerDelay', '25ps', 'from a code to the mode'),
  UNCHECKED,
];

const linkedOptions = (linkDelay: string): BlockOption[] => [
  ...GRAPH,
  option('linkDelay', linkDelay, 'of each direction of a link; a time or a range'),
  option('gateDelay', '10ps', 'half a period is one link and two gates'),
  UNCHECKED,
];

// Microseconds at gigahertz rates are long for other simulators, and their flip-flops have no window.
const SLOW_RING = { period: '12.3ns', threshold: '200ps', speedUp: 1e-3, window: '1fs' };
const SLOW_LINKS = { linkDelay: '5.3ns', gateDelay: '170ps' };

export const BLOCKS: readonly Block[] = [
  {
    name: 'GradientClockNetwork',
    summary: 'A clock for each node of a graph, with neighbours a small part of a cycle apart',
    generator: GradientClockNetwork,
    options: [
      ...GRAPH,
      option('startDelays', 'none', 'for each node, how long enable takes to reach it'),
      option('startSkew', 'κ / 2, or 0 with startDelays', 'each node starts up to so much later, by the seed'),
      ...clockOptions('what the graph needs, at least 2'),
    ],
    brisk: { ...SLOW_RING, startDelays: ['0ps', '700ps', '0ps', '300ps'] },
  },
  {
    name: 'GradientClockNode',
    summary: 'One node of that network: an oscillator, its meters and their controller',
    generator: GradientClockNode,
    options: [DEGREE, ...clockOptions()],
    brisk: SLOW_RING,
  },
  {
    name: 'TwoSpeedOscillator',
    summary: 'A ring with a slow and a fast rate, which stays clean under a metastable mode',
    generator: TwoSpeedOscillator,
    options: clockOptions(),
    brisk: SLOW_RING,
  },
  {
    name: 'PhaseOffsetMeter',
    summary: "The lead of a neighbour's clock, as a thermometer code",
    generator: PhaseOffsetMeter,
    options: clockOptions(),
  },
  {
    name: 'FastModeController',
    summary: 'Picks the rate from the codes of the meters, and masks their metastability',
    generator: FastModeController,
    options: [DEGREE, option('pairs', '2', PAIRS), option('delay', '25ps', 'the most from a code to mode')],
  },
  {
    name: 'SelfTimedClockGrid',
    summary: 'A baseline: pull-up and pull-down nodes, with a latch on each link',
    generator: SelfTimedClockGrid,
    options: linkedOptions('180ps to 187ps'),
    brisk: SLOW_LINKS,
  },
  {
    name: 'WaitForAllClock',
    summary: 'A baseline: each node ticks once all its neighbours have',
    generator: WaitForAllClock,
    options: linkedOptions('230ps to 237ps'),
    brisk: SLOW_LINKS,
  },
  {
    name: 'WaitForOneClock',
    summary: 'A baseline: each node ticks once any neighbour has',
    generator: WaitForOneClock,
    options: linkedOptions('230ps to 237ps'),
    brisk: SLOW_LINKS,
  },
  {
    name: 'ClockTreeModel',
    summary: 'A baseline: a balanced tree of buffers over a grid',
    generator: ClockTreeModel,
    options: [
      option('rows', 'columns, or 4', 'of leaves'),
      option('columns', 'rows', 'of leaves; at most 4,096 in all'),
      option('pitchDelay', '20ps', 'of a buffered wire from one leaf to the next'),
      option('variation', '0.05', 'the part by which the delay of each branch varies'),
    ],
  },
];
