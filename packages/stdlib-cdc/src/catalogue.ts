import type { Block } from './block.js';
import { BLOCKS as arbiters } from './arbiters/catalogue.js';
import { BLOCKS as axi } from './axi/catalogue.js';
import { BLOCKS as clearing } from './clearing/catalogue.js';
import { BLOCKS as clockless } from './clockless/catalogue.js';
import { BLOCKS as clocks } from './clocks/catalogue.js';
import { BLOCKS as coding } from './coding/catalogue.js';
import { BLOCKS as crossingTest } from './crossing-test/catalogue.js';
import { BLOCKS as consensus } from './consensus/catalogue.js';
import { BLOCKS as dualClockFifos } from './dual-clock-fifos/catalogue.js';
import { BLOCKS as faultTolerantClocks } from './fault-tolerant-clocks/catalogue.js';
import { BLOCKS as fifos } from './fifos/catalogue.js';
import { BLOCKS as gals } from './gals/catalogue.js';
import { BLOCKS as galsBus } from './gals-bus/catalogue.js';
import { BLOCKS as handshakeClocks } from './handshake-clocks/catalogue.js';
import { BLOCKS as gradientClocks } from './gradient-clocks/catalogue.js';
import { BLOCKS as handshakes } from './handshakes/catalogue.js';
import { BLOCKS as labeling } from './labeling/catalogue.js';
import { BLOCKS as logic } from './logic/catalogue.js';
import { BLOCKS as memories } from './memories/catalogue.js';
import { BLOCKS as multisync } from './multisync/catalogue.js';
import { BLOCKS as resets } from './resets/catalogue.js';
import { BLOCKS as selfStabilizing } from './self-stabilizing/catalogue.js';
import { BLOCKS as serial } from './serial/catalogue.js';
import { BLOCKS as streams } from './streams/catalogue.js';
import { BLOCKS as synchronizers } from './synchronizers/catalogue.js';
import { BLOCKS as tdm } from './tdm/catalogue.js';
import { BLOCKS as timing } from './timing/catalogue.js';
import { BLOCKS as transfers } from './transfers/catalogue.js';

/** By the name of its folder. */
export const FAMILIES: Readonly<Record<string, readonly Block[]>> = {
  synchronizers,
  resets,
  clocks,
  coding,
  handshakes,
  transfers,
  clearing,
  memories,
  fifos,
  'dual-clock-fifos': dualClockFifos,
  multisync,
  timing,
  'crossing-test': crossingTest,
  streams,
  tdm,
  arbiters,
  logic,
  serial,
  axi,
  clockless,
  'handshake-clocks': handshakeClocks,
  gals,
  'gals-bus': galsBus,
  'gradient-clocks': gradientClocks,
  consensus,
  'fault-tolerant-clocks': faultTolerantClocks,
  labeling,
  'self-stabilizing': selfStabilizing,
};

/** Every block of the library. A test holds this list to the package's exports. */
export const CATALOGUE: readonly Block[] = Object.values(FAMILIES).flat();
