import { toVerilog } from '@plesio/backend-verilog';
import { Bool, currentDomain, Input, instance, Module, Output, range, Reg, UInt, Vec } from '@plesio/hdl-core';
import { synthesize } from '@plesio/toolchain';
import { expect, test } from 'vitest';
import { ByzantineConsensusCluster } from './byzantine-consensus-cluster.js';
import { MultisyncVoter } from './multisync-voter.js';
import { TripleModularRedundancy } from './triple-modular-redundancy.js';

/** The names of the flip-flops and of the other cells that synthesis leaves. */
async function cellsOf(design) {
  const { netlists } = await synthesize(design, { target: 'generic', netlists: ['json'] });
  const cells = Object.entries(JSON.parse(netlists.json).modules[design.name].cells);
  const count = (owner, isFlipFlop) =>
    cells.filter(([name, { type }]) => name.includes(owner) && type.includes('DFF') === isFlipFlop).length;
  return { flipFlops: (owner) => count(owner, true), gates: (owner) => count(owner, false) };
}

test('replicas, voters and rings are all left, though they have one clock and the same inputs', async () => {
  const replica = Module('Stage', { x: Input(UInt(4)), y: Output(UInt(4)) }, (io) => {
    const word = Reg(UInt(4), { reset: 0 });
    word.set(io.x);
    io.y.set(word);
  });
  const ports = { x: Input(UInt(4)), y: Output(Vec(UInt(4), 3)), vote: Output(Bool) };
  const Shared = Module('Shared', ports, (io) => {
    const tripled = instance(TripleModularRedundancy({ replica, voters: 3 }));
    tripled.lanes.forEach((lane) => lane.x.set(io.x));
    io.y.set(tripled.lanes.map((lane) => lane.y));

    const domain = currentDomain();
    const domains = { replica0: domain, replica1: domain, replica2: domain, voter: domain };
    const aligned = instance(MultisyncVoter({ type: Bool, precision: 1 }), domains);
    for (const index of range(3)) aligned[`replica${index}`].data.set(io.x.bit(0));
    io.vote.set(aligned.voter.value);
  });
  const { flipFlops, gates } = await cellsOf(Shared);
  expect(range(3).map((index) => flipFlops(`tripled.replica${index}`))).toEqual([4, 4, 4]);
  expect(gates('tripled.voter0')).toBeGreaterThan(4);
  expect(['tripled.voter1', 'tripled.voter2'].map(gates)).toEqual(range(2).map(() => gates('tripled.voter0')));
  // Three cells, two pointers of two bits, the output register and the flag of the first tick.
  expect(range(3).map((index) => flipFlops(`aligned.ring${index}`))).toEqual([9, 9, 9]);
});

// Synthesising a cluster takes seconds, so the study counts its cells.
test("each of a cluster's members is marked to be kept", () => {
  const { text } = toVerilog(ByzantineConsensusCluster()).files.find(
    ({ name }) => name === 'ByzantineConsensusCluster.v',
  );
  const kept = Array.from(text.matchAll(/keep_hierarchy[^;]*?ConsensusMember (\w+)/g), ([, name]) => name);
  expect(kept).toEqual(range(4).map((node) => `member${node}`));
});
