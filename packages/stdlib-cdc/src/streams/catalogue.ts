import type { Block } from '../block.js';

export const BLOCKS: readonly Block[] = [];
