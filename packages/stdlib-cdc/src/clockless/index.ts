export { CollisionArbitratedRam } from './collision-arbitrated-ram.js';
export type { CollisionArbitratedRamOptions } from './collision-arbitrated-ram.js';
