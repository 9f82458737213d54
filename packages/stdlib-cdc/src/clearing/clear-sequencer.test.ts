import fc from 'fast-check';
import { Bool, Domain, elaborate, Input, instance, Module, Output, range, RegNext, withDomain } from 'plesio';
import { checkCrossings } from 'plesio/analysis';
import { ClearSequencer, synchronize } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { clocking } from 'plesio/testing';
import { describe, expect, test } from 'vitest';
import { defineImported } from '@plesio/hdl-core/internal';

const SIDES = ['source', 'destination'];
const ONE_CLOCK = { clocks: { source: '10ns', destination: '10ns' }, reset: 5, metastability: false };
const models = fc.constantFrom(true, ...['half', 'one', 'oneAndHalf', 'three'].map((delays) => ({ delays })));
const withModel = (options, model) => ({
  ...options,
  reset: 5,
  metastability: model === true ? options.metastability : { ...options.metastability, ...model },
});

/**
 * What the registers of each side see, in the order of time. An output is dated by the edge that made it, and a request
 * by the edge that took it. `clearing` gives the events `enters` and `leaves`.
 */
function record(sim, dut) {
  const events = [];
  for (const [index, side] of SIDES.entries()) {
    const [own, other] = [dut[side], dut[SIDES[1 - index]]];
    const edge = () => ({ time: sim.now, cycle: sim.cycles(side), isOtherClearing: other.clearing.sampled() });
    const add = (name, at) =>
      events.splice(events.findLastIndex(({ time }) => time <= at.time) + 1, 0, { name: `${side} ${name}`, ...at });
    sim.fork(async () => {
      for (let was = false; ; was = own.clearing.sampled()) {
        const before = edge();
        await sim.tick(1, side);
        if (own.clearing.sampled() !== was) add(was ? 'leaves' : 'enters', before);
        for (const name of ['clearPulse', 'cleared']) if (own[name].sampled()) add(name, before);
        if (own.clear.sampled()) add('clear', edge());
      }
    });
  }
  return events;
}

async function request(sim, side, cycles = 1) {
  side.clear.set(true);
  await sim.tick(cycles, side);
  side.clear.set(false);
}

/** Long enough for so many crossings, whichever clock is the slower. */
async function crossings(sim, count) {
  for (let done = 0; done < count; done += 2) for (const side of SIDES) await sim.tick(9, side);
}

/** The design with one named cell changed. */
function mutant(design, name, change) {
  const netlist = elaborate(design);
  const modules = netlist.modules.map((module) => ({
    ...module,
    cells: module.cells.map((cell) => (cell.name === name ? { ...cell, ...change(cell, module.cells) } : cell)),
  }));
  return defineImported({ ...netlist, modules }, { ports: design.ports });
}

describe.each([
  {},
  { stages: 0 },
  { stages: 4, returnStages: 0, tail: 1 },
  { stages: 3, returnStages: 4, tail: 5, lockUp: 'latch' },
  { registeredClearing: false },
])('on one clock, %o', (options) => {
  const design = ClearSequencer(options);
  const { stages = 2, returnStages = stages, tail = 3, registeredClearing = true } = options;
  const [a, b] = [stages + 1, returnStages + 1];
  const early = registeredClearing ? 0 : 1;

  test.each(SIDES)('a request of the %s gives each event at its published edge', (side) =>
    simulate(design, ONE_CLOCK, async (dut, sim) => {
      const events = record(sim, dut);
      await sim.tick(2);
      await request(sim, dut[side]);
      const origin = sim.cycles() + (side === 'source' ? a : 0);
      await sim.tick(60);
      const edges = events.filter(({ name }) => name !== `${side} clear`).map((e) => [e.name, e.cycle - origin]);
      expect(edges.sort()).toEqual([
        ['destination clearPulse', a + b + 1],
        ['destination cleared', a + b + 1 + tail],
        ['destination enters', 0 - early],
        ['destination leaves', a + b + 1 + tail - early],
        ['source clearPulse', b],
        ['source cleared', a + 2 * b + 1 + tail],
        ['source enters', b - early],
        ['source leaves', a + 2 * b + 1 + tail - early],
      ]);
    }),
  );
});

const train = fc.array(fc.tuple(fc.nat(40), fc.oneof(fc.constant(1), fc.integer({ min: 1, max: 30 }))), {
  maxLength: 5,
});

/** Runs trains of requests on both sides, and holds the events to the protocol. */
const checkTrains = (design, options, trains) =>
  simulate(design, options, async (dut, sim) => {
    const events = record(sim, dut);
    const play = async (side, index) => {
      for (const [gap, length] of trains[index]) await sim.tick(gap, side).then(() => request(sim, dut[side], length));
    };
    await Promise.all(SIDES.map(play));
    await crossings(sim, 16);
    const count = events.length;
    await crossings(sim, 4);
    expect([events.length, dut.source.clearing.get(), dut.destination.clearing.get()]).toEqual([count, false, false]);

    const all = (name) => events.filter((event) => event.name === name);
    for (const event of [...all('source enters'), ...all('destination leaves')])
      expect(event).toMatchObject({ isOtherClearing: true });
    for (const side of SIDES) {
      expect(all(`${side} cleared`)).toHaveLength(all(`${side} enters`).length);
      expect(all(`${side} clearPulse`)).toHaveLength(all('destination enters').length);
    }
    for (const { time } of all('source clear')) {
      const done = all('source cleared').find((event) => event.time > time);
      expect(all('destination leaves').some((event) => event.time > time && event.time < done.time)).toBe(true);
    }
    if (trains[1].length === 0 && count > 0) expect(events.at(-1).name).toBe('source cleared');
  });

describe.each([
  {},
  { firstEdge: 'opposite', returnStages: 4, returnFirstEdge: 'same' },
  { stages: 3, returnStages: 2, returnFirstEdge: 'opposite', registeredClearing: false },
])('at any ratio and under missampling, %o', (options) => {
  const design = ClearSequencer(options);
  const settings = fc.tuple(clocking(design), models).map(([clocks, model]) => withModel(clocks, model));

  test('one request gives each pulse once, in order, and a held one keeps both sides clearing', () =>
    fc.assert(
      fc.asyncProperty(settings, fc.constantFrom(...SIDES), (setting, side) =>
        simulate(design, setting, async (dut, sim) => {
          const events = record(sim, dut);
          await request(sim, dut[side]);
          await crossings(sim, 8);
          const pulses = events.map(({ name }) => name).filter((name) => /Pulse|cleared/.test(name));
          expect(pulses).toEqual([
            'source clearPulse',
            'destination clearPulse',
            'destination cleared',
            'source cleared',
          ]);

          events.length = 0;
          dut[side].clear.set(true);
          await crossings(sim, 8);
          const moves = events.map(({ name }) => name).filter((name) => /enters|leaves/.test(name));
          expect(moves.sort()).toEqual(['destination enters', 'source enters']);
        }),
      ),
      { seed: 1, numRuns: 25 },
    ));

  test('any trains of requests keep the order, are all served, and end', () =>
    fc.assert(
      fc.asyncProperty(settings, fc.tuple(train, train), (setting, trains) => checkTrains(design, setting, trains)),
      { seed: 1, numRuns: 40 },
    ));
});

test('a start that overtakes the end of the round before must wait for it', async () => {
  const design = ClearSequencer({ tail: 1 });
  const hasty = mutant(design, 'begins', ({ right }) => ({ left: right }));
  // The second request comes just as the destination has finished.
  const roundsOf = (circuit, seed) => {
    const options = { clocks: { source: '10ns', destination: '11ns' }, seed, metastability: { delays: 'three' } };
    return simulate(circuit, { ...options, assertions: false }, async (dut, sim) => {
      const events = record(sim, dut);
      await request(sim, dut.destination);
      await sim.until(() => dut.destination.cleared.get(), { domain: dut.destination });
      await request(sim, dut.destination);
      await crossings(sim, 8);
      return events.filter(({ name }) => /source (enters|leaves)|destination leaves/.test(name));
    });
  };
  const isInOrder = (events) =>
    events.every(({ name, isOtherClearing }) => name === 'source leaves' || isOtherClearing);
  const failuresOf = async (circuit) =>
    (await Promise.all(range(40).map((seed) => roundsOf(circuit, seed)))).filter((events) => !isInOrder(events)).length;
  expect(await failuresOf(design)).toBe(0);
  expect(await failuresOf(hasty)).toBeGreaterThan(0);
});

describe('the stale-state rule', () => {
  /** A source register that is high until it is cleared, and its copy in the destination. */
  const Bench = (options) =>
    Module(
      'Bench',
      { source: Domain({}), destination: Domain({ clear: Input(Bool), cleared: Output(Bool), result: Output(Bool) }) },
      ({ source, destination }) => {
        const sequencer = instance(ClearSequencer(options), { source, destination });
        sequencer.source.clear.set(false);
        sequencer.destination.clear.set(destination.clear);
        destination.cleared.set(sequencer.destination.cleared);
        const state = RegNext(Bool.of(false), { domain: source, reset: true, enable: sequencer.source.clearing });
        withDomain(destination, () => {
          const result = synchronize(state).and(sequencer.destination.clearing.not());
          destination.result.set(RegNext(result, { reset: false }));
        });
      },
    );

  const showsOldState = (design, options) =>
    simulate(design, options, async ({ destination }, sim) => {
      await sim.until(() => destination.result.get(), { domain: destination });
      await request(sim, destination);
      await sim.until(() => destination.cleared.get(), { domain: destination });
      const seen = [];
      while (seen.length < 20) await sim.tick(1, destination).then(() => seen.push(destination.result.get()));
      return seen.includes(true);
    });

  test.each([{}, { registeredClearing: false }, { tail: 2 }])('holds with %o', (options) => {
    const design = Bench(options);
    expect(checkCrossings(design).findings).toEqual([]);
    return fc.assert(
      fc.asyncProperty(clocking(design), models, async (clocks, model) => {
        expect(await showsOldState(design, withModel(clocks, model))).toBe(false);
      }),
      { seed: 1, numRuns: 60 },
    );
  });

  test('fails with a short tail, but only under missampling', async () => {
    const design = Bench({ tail: 1 });
    const clocks = { source: '13ns', destination: '10ns' };
    const runs = (metastability) =>
      Promise.all(range(60).map((seed) => showsOldState(design, { clocks, seed, metastability })));
    expect(await runs(false)).not.toContain(true);
    expect(await runs({ delays: 'three' })).toContain(true);
  });

  test('fails if a slow source answers before it has cleared its registers', async () => {
    const design = Bench({ tail: 1 });
    const nextOfRound = (_, cells) => ({ next: cells.find(({ name }) => name === 'round').next });
    const options = { clocks: { source: '50ns', destination: '10ns' }, metastability: false };
    expect(await showsOldState(design, options)).toBe(false);
    expect(await showsOldState(mutant(design, 'answered', nextOfRound), options)).toBe(true);
  });
});
