import { type Block, option, STAGES } from '../block.js';
import { FrequencyMeter } from './frequency-meter.js';
import { MetastabilityMeter } from './metastability-meter.js';
import { PulseShaper } from './pulse-shaper.js';
import { StrobeDivider } from './strobe-divider.js';
import { StrobeGenerator } from './strobe-generator.js';
import { TickGenerator } from './tick-generator.js';

const CLOCK = option('clock', 'none', 'its frequency, such as 125MHz, which options with a unit need');
const TRIGGER = option('trigger', 'rising', 'an event is each rising edge, or each cycle that is high');

export const BLOCKS: readonly Block[] = [
  {
    name: 'StrobeGenerator',
    summary: 'One-cycle strobes at a fixed rate',
    generator: StrobeGenerator,
    options: [
      CLOCK,
      option('period', '100', 'cycles from 1, or a time or frequency such as 1ms or 48kHz'),
      option('sync', 'false', 'adds an input whose rising edge sets the phase'),
    ],
  },
  {
    name: 'StrobeDivider',
    summary: 'Passes every n-th strobe, with n set at run time',
    generator: StrobeDivider,
    options: [option('width', '8', 'bits of the ratio, 1 to 64'), TRIGGER],
  },
  {
    name: 'TickGenerator',
    summary: 'Microsecond, millisecond and second ticks',
    generator: TickGenerator,
    options: [
      option('clock', '100MHz', 'its frequency, a whole number of megahertz from 2'),
      option('duration', '1', 'of a tick, in cycles or as a time; less than a microsecond'),
      option('speedUp', '1', 'shortens the second for simulation, 1 to 1,000'),
    ],
  },
  {
    name: 'PulseShaper',
    summary: 'Pulses of a fixed length, at a limited rate',
    generator: PulseShaper,
    options: [
      CLOCK,
      option('duration', '3', 'of a pulse, in cycles from 1 or as a time'),
      option('holdOff', '0', 'the least distance between accepted events, in cycles or as a time'),
      TRIGGER,
    ],
  },
  {
    name: 'FrequencyMeter',
    summary: 'Measures one clock against another',
    generator: FrequencyMeter,
    brisk: { gate: '1us' },
    options: [
      option('clock', '100MHz', 'the frequency of the reference'),
      option('gate', '1s', 'the time of a count, a whole fraction of a second; its inverse is the resolution'),
      option('maxFrequency', '1GHz', 'where results saturate, below 2³² Hz'),
      STAGES,
    ],
  },
  {
    name: 'MetastabilityMeter',
    summary: 'Counts how often a flip-flop resolves late',
    generator: MetastabilityMeter,
    brisk: { windowCycles: 20 },
    options: [
      option('countWidth', '32', 'bits of a count, 1 to 48'),
      option('windowCycles', '1000000', 'cycles in one measurement, from 1'),
      option('copies', '1', 'flip-flops under test, 1 to 4096'),
    ],
  },
];
