import { type Netlist, topOf } from '../netlist/netlist.js';
import type { Type } from '../types/type.js';
import { define, definitionOf, type Module } from './module.js';

/**
 * Makes a `Module` of what a pass has made of a design, so that it can be simulated and instantiated like the original.
 * `added` are the `Async` ports that the pass has appended. Without an original, it declares no others.
 */
export function defineRewritten(
  netlist: Netlist,
  original?: Module,
  added: Readonly<Record<string, Type>> = {},
): Module {
  const { name, source } = topOf(netlist);
  const { groups, domains } = original ? definitionOf(original) : { groups: [], domains: [] };
  return define(
    name,
    { ...original?.ports, ...added },
    { groups: [...groups, { prefix: '', ports: Object.entries(added) }], domains, imported: netlist, source },
  );
}
