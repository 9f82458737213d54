import { assertAlways, Async, Bool, gate, Input, Module, range, Wire } from '@plesio/hdl-core';
import { simulate } from '@plesio/sim';
import { expect, test } from 'vitest';
import { CollisionArbitratedRam } from './collision-arbitrated-ram.js';

/** `whileGranted` runs when the access has its word. */
async function access(sim, port, address, word, whileGranted = () => undefined) {
  port.address.set(address);
  port.write.set(word !== undefined);
  port.writeData.set(word ?? 0);
  port.select.set(true);
  await sim.waitFor(port.granted, true);
  await whileGranted(port.readData.get());
  port.select.set(false);
  await sim.waitFor(port.granted, false);
}

test.each([1, 2, 3, 4])('has one owner for a word at a time, and behaves like an array, with seed %d', (seed) =>
  simulate(
    CollisionArbitratedRam({ depth: 3, delay: ['80ps', '120ps'] }),
    { seed, startup: 'zero', delays: 'edge' },
    async (dut, sim) => {
      const [model, owners] = [[0, 0, 0], new Set()];
      let mostOwners = 0;
      const client = async (name) => {
        const random = sim.random(name);
        const below = (count) => Math.floor(count * random());
        for (let step = 0; step < 200; step++) {
          const [address, word] = [below(3), below(2) ? below(256) : undefined];
          await access(sim, dut[name], address, word, async (read) => {
            expect([owners.has(address), read]).toEqual([false, (model[address] = word ?? model[address])]);
            mostOwners = Math.max(mostOwners, owners.add(address).size);
            await sim.wait(`${below(200)}ps`);
            owners.delete(address);
          });
          await sim.wait(`${below(100)}ps`);
        }
      };
      await Promise.all([client('a'), client('b')]);
      expect([mostOwners, sim.timingCounts().metastable > 3]).toEqual([2, true]);
    },
  ),
);

test('makes the winner wait longer as two requests approach a tie', async () => {
  const waitOf = (lead) =>
    simulate(CollisionArbitratedRam(), {}, async ({ a, b }, sim) => {
      a.select.set(true);
      sim.after(lead, () => b.select.set(true));
      await sim.waitFor(a.granted, true);
      return Math.round(Number(sim.now) / 1000);
    });
  expect(await Promise.all(['200ps', '10ps', '1ps'].map(waitOf))).toEqual([300, 358, 415]);
});

test('would grant both with plain gates in place of a mutex', () => {
  const Gates = Module('Gates', { a: Async(Input(Bool)), b: Async(Input(Bool)) }, (io) => {
    const grants = range(2).map((side) => Wire(Bool).named(`grant${side}`));
    [io.a, io.b].forEach((request, side) =>
      grants[side].set(
        gate([request, grants[1 - side]], ([own, other]) => own.and(other.not()), {
          delay: '100ps',
          style: 'transport',
        }),
      ),
    );
    assertAlways(grants[0].and(grants[1]).not(), 'both are granted');
  });
  const run = simulate(Gates, {}, async ({ a, b }, sim) => {
    a.set(true);
    sim.after('10ps', () => b.set(true));
    await sim.wait('1ns');
  });
  return expect(run).rejects.toThrow('both are granted');
});
