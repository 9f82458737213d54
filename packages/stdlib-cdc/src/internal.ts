// What the other packages need beyond the blocks. Users cannot import this.
export type { Block } from './block.js';
export { CATALOGUE, FAMILIES } from './catalogue.js';
