import { describeValue, type FlatDesign, fullNameOf, type NetId } from '@plesio/hdl-core/internal';
import { TestbenchError } from './errors.js';

const directories = new WeakMap<FlatDesign, Map<string, NetId>>();

/** The net at a path. `otherwise` is asked before the path is refused. */
export function netNamed(
  design: FlatDesign,
  path: string,
  wanted: 'signal' | 'memory',
  otherwise?: () => NetId | undefined,
): NetId {
  let directory = directories.get(design);
  if (!directory) {
    directory = new Map(
      design.cells.flatMap((cell, net) => (cell.name === undefined ? [] : [[fullNameOf(design, net), net] as const])),
    );
    directories.set(design, directory);
  }
  const fits = (net: NetId): boolean => (design.cells[net].kind === 'memory') === (wanted === 'memory');
  const named = directory.get(path);
  const net = named !== undefined && fits(named) ? named : otherwise?.();
  if (net !== undefined) return net;
  const all = [...directory].filter(([, each]) => fits(each)).map(([name]) => name);
  const similar = all.filter((name) => name.includes(path.slice(path.lastIndexOf('.') + 1)));
  const listed = (similar.length > 0 ? similar : all).slice(0, 12).join(', ');
  throw new TestbenchError(`The design has no ${wanted} ${describeValue(path)}.${listed && ` It has ${listed}.`}`);
}
