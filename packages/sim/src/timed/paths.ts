import { refuseOption } from '@plesio/hdl-core';
import { describeValue, type FlatScope, fullNameOf, type NetId, pathOf } from '@plesio/hdl-core/internal';
import { netNamed } from '../testbench/directory.js';
import { TestbenchError } from '../testbench/errors.js';
import type { Part, TimedDesign } from './design.js';
import type { TimedProgram } from './program.js';

const namedNets = new WeakMap<TimedDesign, Map<NetId, NetId>>();

/** The cell of a delay has no name. The wire or word behind it has. */
function namedFor(design: TimedDesign, net: NetId): NetId {
  let behind = namedNets.get(design);
  if (!behind) {
    const found = (behind = new Map<NetId, NetId>(design.wholes));
    design.cells.forEach((cell, user) => {
      const parts = cell.kind === 'concat' ? cell.parts : cell.kind === 'wire' ? [cell.input] : [];
      for (const part of parts) if (!found.has(part)) found.set(part, user);
    });
    namedNets.set(design, behind);
  }
  let named = net;
  while (design.cells[named].name === undefined && behind.has(named)) named = behind.get(named) ?? named;
  return named;
}

/** The path of a register, delay or other net that holds state. */
export const stateNameOf = (design: TimedDesign, net: NetId): string => fullNameOf(design, namedFor(design, net));

export const isWithin = (name: string, path: string): boolean =>
  path === '' || name === path || name.startsWith(`${path}.`);

/** The paths that a name lies within, from itself up to the top. */
export const enclosingPathsOf = (name: string): string[] => [
  ...name.split('.').map((_, depth, steps) => steps.slice(0, steps.length - depth).join('.')),
  '',
];

function scopeAt({ scopes }: TimedDesign, path: string): FlatScope | undefined {
  return scopes.find((scope) => pathOf(scope).join('.') === path);
}

/** A signal, one bit of it as in `bus[3]`, or an instance with one output. */
export function partNamed({ design, netlist }: TimedProgram, path: string): Part {
  if (typeof path !== 'string')
    throw new TestbenchError(`Expected a signal's path, or a port of the dut, but got ${describeValue(path)}.`);
  const [, name = path, index] = /^(.*)\[(\d+)]$/.exec(path) ?? [];
  const net = netNamed(design, name, 'signal', () => {
    const scope = scopeAt(design, name);
    const outputs = scope ? netlist.modules[scope.module].ports.filter(({ direction }) => direction === 'output') : [];
    return scope && outputs.length === 1 ? scope.offset + outputs[0].net : undefined;
  });
  const { width } = design.cells[net];
  if (name === path) return { net, low: 0, width };
  if (Number(index) >= width) throw new TestbenchError(`'${name}' has bits 0 to ${width - 1}, not ${index}.`);
  return { net, low: Number(index), width: 1 };
}

/** The nets of some kinds that are that signal, or lie in that instance. */
export function stateWithin(design: TimedDesign, path: string, kinds: readonly string[]): NetId[] {
  const nets = [...design.cells.keys()].filter(
    (net) => kinds.includes(design.cells[net].kind) && isWithin(stateNameOf(design, net), path),
  );
  if (nets.length > 0 || scopeAt(design, path)) return nets;
  throw new TestbenchError(`The design has no instance, register, latch or delay ${describeValue(path)}.`);
}

/** Looks up what an option says by path. A path that fits none of the nets is refused. */
export function rulesFor<T>(
  design: TimedDesign,
  option: string,
  rules: ReadonlyMap<string, T>,
  nets: readonly NetId[],
): (net: NetId) => T | undefined {
  const paths = [...rules.keys()].filter((path) => path !== '*');
  if (paths.length === 0) return () => rules.get('*');
  const names = new Map(nets.map((net) => [net, stateNameOf(design, net)]));
  const known = new Set([...names.values()].flatMap(enclosingPathsOf));
  const stray = paths.find((path) => !known.has(path));
  if (stray !== undefined)
    refuseOption(
      `${option} names '${stray}', which has none.`,
      `They are in ${[...new Set(names.values())].slice(0, 12).join(', ')}.`,
    );
  return (net) => rules.get(enclosingPathsOf(names.get(net) ?? '').find((path) => rules.has(path)) ?? '*');
}
