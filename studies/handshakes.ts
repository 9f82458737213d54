// The cycle counts, bounds and rates of the handshakes, and of the transfers that are built on them.
import { protocolBounds, protocolCycles } from './handshakes/protocols.js';
import { relatedStreams, timedTransfers, valueCrossings } from './handshakes/transfers.js';
import type { Study } from './support/study.js';

const study: Study = async function* () {
  yield await protocolCycles();
  yield await protocolBounds();
  yield await timedTransfers();
  yield await valueCrossings();
  yield await relatedStreams();
};

export default study;
