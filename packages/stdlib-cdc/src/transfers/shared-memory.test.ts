import fc from 'fast-check';
import { Bool, Bundle, Domain, elaborate, Input, instance, Module, Output, range, Reg, RegNext, UInt } from 'plesio';
import { checkCrossings } from 'plesio/analysis';
import { ArbitratedSharedMemory, synchronize } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { clocking } from 'plesio/testing';
import { describe, expect, test } from 'vitest';

const DEPTH = 3;

/** One turn: reads the whole memory and fills it, a word a cycle. Then it goes on writing, with no right to. */
async function turn(client, sim, block) {
  client.want.set(true);
  await sim.until(() => client.own.get(), { domain: client, limit: 20_000 });
  const found = [];
  client.write.set(false);
  for (const address of range(DEPTH)) {
    client.address.set(address);
    await sim.tick(1, client);
    found.push(client.readData.get());
  }
  client.write.set(true);
  for (const [address, word] of block.entries()) {
    client.address.set(address);
    client.writeData.set(word);
    client.want.set(address < DEPTH - 1);
    await sim.tick(1, client);
  }
  expect(client.own.get()).toBe(false);
  client.writeData.set(255);
  return found;
}

/** Each client takes some turns, and must find the block of the turn before. Returns who had them. */
async function share(clients, sim, turns) {
  const order = [];
  let last;
  const take = async (client, index) => {
    for (const round of range(turns)) {
      const block = range(DEPTH).map((address) => 64 * index + 8 * round + address);
      const found = await turn(client, sim, block);
      if (last) expect(found).toEqual(last);
      last = block;
      order.push(index);
    }
  };
  await Promise.all(clients.map(take));
  return order;
}

describe.each([{ clients: 2 }, { clients: 3, stages: 3 }, { clients: 2, ram: 'dual-port' }])('%o', (options) => {
  const design = ArbitratedSharedMemory({ depth: DEPTH, ...options });
  const clientsOf = (dut) => range(options.clients).map((index) => dut[`client${index}`]);

  test('each turn finds the whole block of the last, at any ratio', () =>
    fc.assert(
      fc.asyncProperty(clocking(design, { stalls: true }), (settings) =>
        simulate(design, settings, async (dut, sim) => {
          expect(await share(clientsOf(dut), sim, 3)).toHaveLength(3 * options.clients);
        }),
      ),
      { seed: 1, numRuns: 25 },
    ));

  test('a reset of one client or of the arbiter, at any moment, disturbs no other', () =>
    fc.assert(
      fc.asyncProperty(clocking(design, { stalls: true }), fc.array(fc.nat(24), { minLength: 4 }), (settings, delays) =>
        simulate(design, settings, async (dut, sim) => {
          const [victim, ...others] = clientsOf(dut);
          const resetOften = async (domain) => {
            for (let index = 0; ; index++) {
              await sim.tick(1 + delays[index % delays.length], domain);
              await sim.reset(1, domain);
              await sim.tick(index % 2 ? 30 : 0, domain);
            }
          };
          // It asks again as soon as it may, and so would meet a grant that is left over.
          sim.fork(async () => {
            for (;;) await sim.tick(1, victim).then(() => victim.want.set(!victim.own.get()));
          });
          for (const domain of [victim, dut.arbiter]) sim.fork(() => resetOften(domain));
          expect(await share(others, sim, 4)).toHaveLength(4 * others.length);
        }),
      ),
      { seed: 2, numRuns: 15 },
    ));

  test("a client's reset ends its turn within three cycles, and it can have another", () => {
    const clocks = Object.fromEntries(Object.keys(design.ports).map((name, index) => [name, `${7 + 3 * index}ns`]));
    return simulate(design, { clocks, seed: 1 }, async (dut, sim) => {
      dut.client1.want.set(true);
      await sim.until(() => dut.client1.own.get(), { domain: dut.client1 });
      await sim.reset(1, dut.client1);
      await sim.tick(2, dut.client1);
      expect(dut.client1.own.get()).toBe(false);
      expect(await share(clientsOf(dut), sim, 1)).toContain(1);
    });
  });
});

test('clients that always want the memory get it in rotation', () => {
  const clocks = { arbiter: '5ns', client0: '4ns', client1: '7ns', client2: '9ns', client3: '6ns' };
  return simulate(ArbitratedSharedMemory({ depth: DEPTH, clients: 4 }), { clocks, seed: 1 }, async (dut, sim) => {
    const order = await share([dut.client0, dut.client1, dut.client2, dut.client3], sim, 4);
    expect(order).toEqual(range(16).map((index) => (order[0] + index) % 4));
  });
});

test("the memory's clock has only whole pulses of its owners", () => {
  const settings = { clocks: { arbiter: '2ns', client0: '4ns', client1: '26ns' }, seed: 1 };
  return simulate(ArbitratedSharedMemory({ depth: DEPTH }), settings, async (dut, sim) => {
    let levels = '';
    await sim.wait('0.5ns');
    sim.fork(async () => {
      for (;;) await sim.wait('1ns').then(() => (levels += sim.peek('clock')));
    });
    await share([dut.client0, dut.client1], sim, 3);
    await sim.wait('30ns');
    const widths = levels.match(/1+/g).map((pulse) => pulse.length);
    expect(widths.sort((a, b) => a - b)).toEqual([2, 13].flatMap((width) => Array(3 * 2 * DEPTH).fill(width)));
  });
});

test('clients that ask again before their grant has fallen own together', () => {
  const Client = Domain({ own: Output(Bool) });
  const design = Module('Hasty', { arbiter: Domain({}), a: Client, b: Client }, ({ arbiter, a, b }) => {
    const grants = [a, b].map(() => Reg(Bool, { domain: arbiter, reset: false }));
    const [first, second] = [a, b].map((domain, index) => {
      const request = Reg(Bool, { domain, reset: false });
      domain.own.set(request.and(synchronize(grants[index], { domain })));
      request.set(domain.own.not());
      return synchronize(request, { domain: arbiter });
    });
    grants[0].set(first.and(grants[1].not()));
    grants[1].set(second.and(grants[1].or(first.or(grants[0]).not())));
  });
  return simulate(design, { clocks: { arbiter: '3ns', a: '17ns', b: '7ns' } }, (dut, sim) =>
    expect(sim.until(() => dut.a.own.get() && dut.b.own.get(), { limit: 1000 })).resolves.toBeUndefined(),
  );
});

test.each(['single-port', 'dual-port'])('%s: no finding, alone or in a parent', (ram) => {
  const type = Bundle({ a: Bool, b: UInt(9) });
  const Side = (edge) =>
    Domain({ go: Input(Bool), word: Input(type), got: Output(type) }, { edge, reset: 'async-low' });
  const parent = Module('Parent', { a: Side('rising'), b: Side('falling') }, ({ a, b }) => {
    const memory = instance(ArbitratedSharedMemory({ type, ram, depth: 1 }), { arbiter: a, client0: a, client1: b });
    [a, b].forEach((domain, index) => {
      const client = memory[`client${index}`];
      client.want.set(domain.go);
      client.write.set(client.own);
      client.address.set(0);
      client.writeData.set(domain.word);
      domain.got.set(RegNext(client.readData, { domain }));
    });
  });
  for (const design of [parent, ArbitratedSharedMemory({ type: Bool, ram, stages: 14 })])
    expect([...elaborate(design).warnings, ...checkCrossings(design).findings]).toEqual([]);
});

test.each([
  [{ clients: 1 }, 'clients must be a whole number from 2 to 16'],
  [{ clients: 3, ram: 'dual-port' }, 'clients must be 2'],
  [{ ram: 'triple' }, 'ram must be one of'],
  [{ depth: 0 }, 'depth must be a whole number from 1'],
  [{ stages: 15 }, 'stages must be a whole number from 2 to 14'],
])('%o is refused', (options, message) => expect(() => ArbitratedSharedMemory(options)).toThrow(message));
