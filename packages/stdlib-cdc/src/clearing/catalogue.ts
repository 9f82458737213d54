import { type Block, FIRST_EDGE, option, PAYLOAD } from '../block.js';
import { LOCK_UP, STAGES_OR_NONE } from '../synchronizers/catalogue.js';
import { ClearSequencer } from './clear-sequencer.js';
import { StreamSynchronizer } from './stream-synchronizer.js';

const CLEARING = [
  STAGES_OR_NONE,
  FIRST_EDGE,
  option('returnStages', 'stages', 'the same for the synchronizers towards the source'),
  option('returnFirstEdge', 'firstEdge', 'the same for the synchronizers towards the source'),
  LOCK_UP,
  option('registeredClearing', 'true', 'false shows both clearing outputs one cycle sooner'),
  option('tail', '3', "cycles from the destination's clearPulse to the earliest end of its clearing, from 1"),
  option('resetRules', 'required', 'required, or advised to refuse resets that can give a false pulse too'),
];

export const BLOCKS: readonly Block[] = [
  {
    name: 'ClearSequencer',
    summary: 'Clears logic in two domains in a safe order, at the request of either',
    generator: ClearSequencer,
    options: CLEARING,
  },
  {
    name: 'StreamSynchronizer',
    summary: 'Passes words to another clock without back-pressure, with prefill and clearing',
    generator: StreamSynchronizer,
    options: [
      PAYLOAD,
      option('depth', '4', 'words it holds, 1 to 256'),
      option('prefill', '0', 'words to gather after a pulse on destination.prefill, below the depth'),
      option('registeredPrefilling', 'true', 'false shows prefilling one cycle sooner'),
      ...CLEARING,
    ],
  },
];
