import { type Block, option, STAGES } from '../block.js';
import { ClockDivider } from './clock-divider.js';
import { ClockGate } from './clock-gate.js';
import { ClockSwitch } from './clock-switch.js';

export const BLOCKS: readonly Block[] = [
  {
    name: 'ClockGate',
    summary: 'Stops and starts a clock without a glitch',
    generator: ClockGate,
    options: [
      option('test', 'false', 'adds the input test, which opens the gate'),
      option('runsInReset', 'true', 'whether the gate is open during reset'),
    ],
  },
  {
    name: 'ClockDivider',
    summary: 'Divides a clock by any whole number',
    generator: ClockDivider,
    options: [
      option('divisor', '2', 'input cycles in one output cycle, from 1'),
      option('symmetric', 'false', 'a duty of 50% at odd divisors too, by using both edges'),
    ],
  },
  {
    name: 'ClockSwitch',
    summary: 'Chooses one of several unrelated clocks without a glitch',
    generator: ClockSwitch,
    options: [option('sources', '2', 'clocks to choose from, 2 to 16'), STAGES],
  },
];
