// What the other packages need beyond the blocks. Users cannot import this.
export { type Block, CATALOGUE } from './catalogue.js';
