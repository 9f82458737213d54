import { elaborate, range, UInt } from 'plesio';
import { TmrGalsBus } from 'plesio/lib';
import { synthesize } from 'plesio/toolchain';
import { expect, test } from 'vitest';

/** The path and the module of each instance, in and below a module. */
const instancesOf = (modules, { cells }, prefix = '') =>
  cells
    .filter(({ kind }) => kind === 'instance')
    .flatMap(({ name, module }) => [
      [prefix + name, modules[module]],
      ...instancesOf(modules, modules[module], `${prefix}${name}.`),
    ]);

test('synthesis keeps every gate, mutex and delay line of all three replicas', async () => {
  const netlist = elaborate(TmrGalsBus({ type: UInt(1), receivers: [{ port: 'none', voted: 'demand' }] }));
  const { cells, netlists } = await synthesize(netlist, { target: 'generic', netlists: ['json'] });
  const mapped = Object.entries(JSON.parse(netlists.json).modules.TmrGalsBus.cells).map(([name, { type }]) => [
    name.replace(/^\$flatten|\\/g, ''),
    type,
  ]);
  const stated = instancesOf(netlist.modules, netlist.modules.at(-1));
  const countOf = (kind) => stated.filter(([, { name }]) => name.startsWith(kind)).length;

  // The OR of a clock with a single port is a wire.
  const gates = stated
    .filter(([, { name, ports }]) => /^(Gate|CElement)/.test(name) && ports.length > 2)
    .map(([path]) => path);
  expect(gates.filter((gate) => !mapped.some(([name]) => name.startsWith(`${gate}.`)))).toEqual([]);
  expect([cells.Mutex, cells.DelayCell]).toEqual([countOf('Mutex'), countOf('DelayCell')]);
  const countsIn = (replica) => {
    const isOwn = (path) => path.startsWith(`replica${replica}.`);
    const own = (kind) => mapped.filter(([name, type]) => isOwn(name) && type.includes(kind)).length;
    return [gates.filter(isOwn).length, ...['Mutex', 'DelayCell', 'DFF', 'DLATCH'].map(own)];
  };
  expect(range(3).map(countsIn)).toEqual(range(3).map(() => [90, 2, 11, 40, 6]));
});
