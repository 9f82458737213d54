import type { Module } from '@plesio/hdl-core';

export interface BlockOption {
  readonly name: string;
  readonly default: string;
  readonly description: string;
}

export interface Block {
  readonly name: string;
  readonly summary: string;
  readonly options: readonly BlockOption[];
  /** For a block whose defaults are slow: options under which it acts within a few hundred cycles. */
  readonly brisk?: object;
  /** Checks its options itself, so it can be given whatever a user typed. */
  readonly generator: (options?: object) => Module;
}

export const option = (name: string, fallback: string, description: string): BlockOption => ({
  name,
  default: fallback,
  description,
});

export const STAGES = option('stages', '2', 'registers in each synchronizer, 2 to 16');
export const FIRST_EDGE = option('firstEdge', 'same', 'same, or opposite for a first stage on the other edge');
export const PAYLOAD = option('type', 'UInt(8)', 'the type of a word');
export const UNCHECKED = option('unchecked', 'false', 'builds it even if it breaks a constraint');
