import { Input, instance, Module, Output, Reg, UInt, Vec } from '@plesio/hdl-core';
import { synthesize } from '@plesio/toolchain';
import { expect, test } from 'vitest';
import { TripleModularRedundancy } from './triple-modular-redundancy.js';

/** The names of the flip-flops and of the other cells that synthesis leaves. */
async function cellsOf(design) {
  const { netlists } = await synthesize(design, { target: 'generic', netlists: ['json'] });
  const cells = Object.entries(JSON.parse(netlists.json).modules[design.name].cells);
  const count = (owner, isFlipFlop) =>
    cells.filter(([name, { type }]) => name.includes(owner) && type.includes('DFF') === isFlipFlop).length;
  return { flipFlops: (owner) => count(owner, true), gates: (owner) => count(owner, false) };
}

test('three replicas and three voters are left, though all have the same inputs', async () => {
  const replica = Module('Stage', { x: Input(UInt(4)), y: Output(UInt(4)) }, (io) => {
    const word = Reg(UInt(4), { reset: 0 });
    word.set(io.x);
    io.y.set(word);
  });
  const Shared = Module('Shared', { x: Input(UInt(4)), y: Output(Vec(UInt(4), 3)) }, (io) => {
    const tripled = instance(TripleModularRedundancy({ replica, voters: 3 }));
    tripled.lanes.forEach((lane) => lane.x.set(io.x));
    io.y.set(tripled.lanes.map((lane) => lane.y));
  });
  const { flipFlops, gates } = await cellsOf(Shared);
  expect(['replica0', 'replica1', 'replica2'].map(flipFlops)).toEqual([4, 4, 4]);
  expect(gates('voter0')).toBeGreaterThan(4);
  expect(['voter1', 'voter2'].map(gates)).toEqual([gates('voter0'), gates('voter0')]);
});
