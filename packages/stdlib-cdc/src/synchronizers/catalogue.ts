import { type Block, FIRST_EDGE, option, STAGES } from '../block.js';
import { PulseCrossing } from './pulse-crossing.js';
import { Synchronizer } from './synchronizer.js';

export const BLOCKS: readonly Block[] = [
  {
    name: 'Synchronizer',
    summary: 'Brings a level into a clock domain',
    generator: Synchronizer,
    options: [
      option('type', 'Bool', 'the type of the signal; its bits cross one by one'),
      STAGES,
      FIRST_EDGE,
      option('resetValue', '0', 'the output at power-up and after reset'),
      option('resettable', 'true', "whether the domain's reset acts on the stages"),
    ],
  },
  {
    name: 'PulseCrossing',
    summary: 'Carries one-cycle pulses to another clock',
    generator: PulseCrossing,
    options: [STAGES],
  },
];
