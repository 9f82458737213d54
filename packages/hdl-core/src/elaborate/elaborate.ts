import { DesignError } from '../diagnostics/report.js';
import { definitionOf, type Module } from '../language/module.js';
import type { Netlist } from '../netlist/netlist.js';
import { flatten } from '../passes/flatten.js';
import { findLoops } from '../passes/loops.js';
import { lowerTriStates } from '../passes/tri-states.js';
import { Elaboration } from './elaboration.js';

const netlists = new WeakMap<Module, Netlist>();

/** The nesting is that of the netlist's types, not of the user's logic. */
function deepFreeze<T>(value: T): T {
  if (typeof value !== 'object' || value === null || Object.isFrozen(value)) return value;
  if (Array.isArray(value)) value.forEach(deepFreeze);
  else for (const key in value) deepFreeze(value[key]);
  return Object.freeze(value);
}

/** Builds and checks a design. Throws a `DesignError` that lists everything wrong with it. */
export function elaborate(design: Module): Netlist {
  const definition = definitionOf(design);
  const known = netlists.get(design);
  if (known) return known;

  const elaboration = new Elaboration();
  const styles = definition.domains.map(
    ({ options }) => ({ resetStyle: options.reset ?? 'sync', edge: options.edge ?? 'rising' }) as const,
  );
  try {
    elaboration.build(definition, styles);
  } catch (error) {
    throw error instanceof DesignError ? new DesignError(error.diagnostics) : error;
  }
  const netlist = { modules: elaboration.modules, warnings: elaboration.diagnostics };
  const flat = flatten(lowerTriStates(netlist, { forSimulation: true }), { useModels: true });
  for (const loop of findLoops(flat)) elaboration.record(loop);
  if (elaboration.diagnostics.some(({ severity }) => severity === 'error'))
    throw new DesignError(elaboration.diagnostics);

  netlists.set(design, deepFreeze(netlist));
  return netlist;
}

/** For tools that take a design before or after elaboration. */
export function netlistOf(design: Module | Netlist): Netlist {
  const isNetlist = (value: unknown): value is Netlist =>
    typeof value === 'object' && value !== null && 'modules' in value;
  return isNetlist(design) ? design : elaborate(design);
}
