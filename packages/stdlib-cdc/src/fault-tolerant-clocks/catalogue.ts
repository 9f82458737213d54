import { type Block, option, UNCHECKED } from '../block.js';
import { JOIN_CIRCUIT, THRESHOLD_STYLE } from '../clockless/catalogue.js';
import { FaultTolerantClockNetwork, WaitForAllClockNetwork } from './clock-network.js';
import { RedundantCrystalClock } from './crystal-clock.js';
import { CrystalTickNode } from './crystal-node.js';
import { FaultTolerantTickGenerator, WaitForAllTickGenerator } from './tick-generator.js';

/** With the default wires, another simulator takes seconds for a few microseconds. */
const FEWER_EDGES = { remoteWireDelay: '23.4ns' };
const FAULTS = option('faults', '1', 'how many nodes may be Byzantine');
const STAGES = option(
  'stages',
  'ticksInFlight + 4',
  'C-elements in each pipeline; from two faults on, by default ticksInFlight more',
);
const TOLERANT_NODE = [
  option('nodes', '5', '3 × faults + 2 to 64'),
  FAULTS,
  ...JOIN_CIRCUIT.map((each) => (each.name === 'stages' ? STAGES : each)),
];
const WAITING_NODE = [option('nodes', '5', '1 to 64'), ...JOIN_CIRCUIT];
const wires = (fallback: string) =>
  option('remoteWireDelay', fallback, 'between two nodes, or a function of their numbers that gives it');
const CRYSTAL_NODE = [
  option('nodes', '4', '3 × faults + 1 to 64'),
  FAULTS,
  option('holdDelay', '780ps to 820ps', 'of the delay line that stretches the shortest pulse'),
  option('minPulse', '0ps', 'no pulse may be shorter'),
  option('crystalDebt', '2', 'ticks that a slow crystal can owe, 2 to 16'),
  option('useCrystal', 'true', 'without it, gates and wires set the frequency'),
  option('cElementDelay', '55ps to 65ps', 'of a C-element'),
  option('flagDelay', '35ps to 45ps', 'of a gate that compares the pipelines'),
  THRESHOLD_STYLE,
  option('thresholdDelay', '55ps to 65ps', 'of each gate in a threshold'),
  option('orDelay', '35ps to 45ps', 'of a gate that merges the rules'),
  UNCHECKED,
];

export const BLOCKS: readonly Block[] = [
  {
    name: 'FaultTolerantClockNetwork',
    summary: 'Clocks with no oscillator that stay in step despite Byzantine nodes',
    generator: FaultTolerantClockNetwork,
    brisk: FEWER_EDGES,
    options: [
      ...TOLERANT_NODE,
      wires('600ps to 900ps'),
      option('bootSkew', '500ps', 'all nodes leave reset within this time'),
      option('wireJitter', 'the range of a wire', 'the most by which two successive edges differ in delay'),
    ],
  },
  {
    name: 'FaultTolerantTickGenerator',
    summary: 'One node of a FaultTolerantClockNetwork',
    generator: FaultTolerantTickGenerator,
    options: TOLERANT_NODE,
  },
  {
    name: 'WaitForAllClockNetwork',
    summary: 'The baseline, which one dead node stops',
    generator: WaitForAllClockNetwork,
    brisk: FEWER_EDGES,
    options: [...WAITING_NODE, wires('600ps to 900ps')],
  },
  {
    name: 'WaitForAllTickGenerator',
    summary: 'One node of a WaitForAllClockNetwork',
    generator: WaitForAllTickGenerator,
    options: WAITING_NODE,
  },
  {
    name: 'RedundantCrystalClock',
    summary: 'Clocks in step from several crystals, any of which may fail',
    generator: RedundantCrystalClock,
    options: [
      ...CRYSTAL_NODE,
      option('frequency', '50MHz', 'of all crystals, or a list with that of each'),
      wires('950ps to 1050ps'),
    ],
  },
  {
    name: 'CrystalTickNode',
    summary: 'One node of a RedundantCrystalClock',
    generator: CrystalTickNode,
    options: CRYSTAL_NODE,
  },
];
