import { type Module, range } from '@plesio/hdl-core';
import { clockLinksOf } from '@plesio/stdlib-cdc';
import type { ByzantineOptions } from '../timed/byzantine.js';

/** For `byzantine`: the wires that each node of a clock network drives, and the clocks that it may echo. */
export function clockSendersOf(network: Module, path?: string): Required<Pick<ByzantineOptions, 'senders' | 'echoes'>> {
  const prefix = path === undefined ? '' : `${path}.`;
  const links = clockLinksOf(network);
  const nodes = range(new Set(links.map(({ from }) => from)).size);
  return {
    senders: nodes.map((node) => links.filter(({ from }) => from === node).map(({ wire }) => prefix + wire)),
    echoes: nodes.map((node) => `${prefix}node${node}.clock`),
  };
}
