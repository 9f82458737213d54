import fc from 'fast-check';
import { Bool, Domain, elaborate, Input, instance, Module, Output, range, Reg, RegNext, withDomain } from 'plesio';
import { checkCrossings } from 'plesio/analysis';
import {
  bridgeResets,
  FourPhaseHandshake,
  HandshakeListener,
  HandshakeTalker,
  LevelPulseHandshake,
  PulsePulseHandshake,
  synchronize,
  TwoPhaseHandshake,
} from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { clocking } from 'plesio/testing';
import { describe, expect, test } from 'vitest';

const ANY_RATIO = {
  'four-phase': FourPhaseHandshake,
  'two-phase': TwoPhaseHandshake,
  'level-pulse': (options) => LevelPulseHandshake({ ...options, gapCycles: 33 }),
  'pulse-pulse': PulsePulseHandshake,
};
const PROTOCOLS = Object.keys(ANY_RATIO);
const pattern = fc.array(fc.boolean(), { maxLength: 6 }).map((levels) => [...levels, true]);
const clocks = (talker, listener) => ({ clocks: { talker, listener }, metastability: false });

/** Drives `start` and `accept` with repeated patterns for `count` starts, and counts what each side sees. */
function traffic({ talker, listener }, sim, { count = Infinity, starts = [true], accepts = [true] } = {}) {
  const seen = { started: 0, pulses: 0, accepted: 0, done: 0, edges: [] };
  sim.fork(async () => {
    for (let cycle = 0; ; cycle++) {
      talker.start.set(seen.started < count && starts[cycle % starts.length]);
      await sim.tick(1, talker);
      if (talker.done?.sampled()) seen.done++;
      if (talker.start.sampled() && talker.ready.sampled()) seen.started = seen.edges.push(sim.cycles(talker));
      seen.check?.();
    }
  });
  sim.fork(async () => {
    for (let cycle = 0; ; cycle++) {
      listener.accept?.set(accepts[cycle % accepts.length]);
      await sim.tick(1, listener);
      if (listener.pulse.sampled()) seen.pulses++;
      if (listener.accept ? listener.pending.sampled() && listener.accept.sampled() : listener.pulse.sampled())
        seen.accepted++;
      seen.check?.();
    }
  });
  return seen;
}

describe.each(PROTOCOLS)('%s', (protocol) => {
  const make = ANY_RATIO[protocol];
  const plain = make({});

  test.each([{}, { accept: true, stages: 3 }])('%o: a pulse for each start, and one in flight', (options) => {
    const design = make(options);
    return fc.assert(
      fc.asyncProperty(clocking(design), pattern, pattern, (settings, starts, accepts) =>
        simulate(design, settings, async (dut, sim) => {
          const seen = traffic(dut, sim, { count: 5, starts, accepts });
          seen.check = () => {
            const { started, pulses, accepted, done } = seen;
            if (!(started >= pulses && pulses >= accepted && accepted >= done && done >= started - 1))
              throw new Error(`out of order: ${JSON.stringify(seen)}`);
          };
          await sim.until(() => seen.done === 5 && dut.talker.ready.get(), { limit: 5000 });
          await sim.tick(6, dut.listener);
          expect(seen).toMatchObject({ started: 5, pulses: 5, accepted: 5, done: 5 });
        }),
      ),
      { seed: 1, numRuns: 25 },
    );
  });

  test('a reset of one side invents no event, and the next ones pass', () =>
    fc.assert(
      fc.asyncProperty(clocking(plain), fc.constantFrom('talker', 'listener'), fc.nat(25), (settings, side, delay) =>
        simulate(plain, settings, async (dut, sim) => {
          const seen = traffic(dut, sim);
          await sim.until(() => seen.started > 0);
          await sim.tick(delay + 1, side);
          await sim.wait('1fs');
          const before = { ...seen };
          sim.setReset(true, side);
          expect(dut.talker.ready.get()).toBe(false);
          await sim.reset(1, side);
          seen.check = () => {
            if (seen.pulses - before.pulses > seen.started - before.started) throw new Error('an event was invented');
          };
          await sim.until(() => seen.done === before.done + 3, { limit: 5000 });
          expect(seen.pulses - before.pulses).toBe(3);
        }),
      ),
      { seed: 2, numRuns: 20 },
    ));

  test.each([
    [{}, 2],
    [{ pulseStyle: 'moore' }, 3],
    [{ stages: 4 }, 4],
  ])('%o: the pulse follows edge %i', (options, edge) =>
    simulate(make(options), clocks('10ns', '10ns'), async ({ talker, listener }, sim) => {
      await sim.until(() => talker.ready.get());
      talker.start.set(true);
      await sim.tick();
      talker.start.set(false);
      const high = [];
      for (const each of range(20)) await sim.tick().then(() => listener.pulse.get() && high.push(each + 1));
      expect(high).toEqual([edge]);
    }),
  );

  test('has no finding, and its halves have none', () => {
    const options = { accept: true, pulseStyle: 'moore', stages: 3 };
    const halves = [HandshakeTalker({ protocol }), HandshakeListener({ ...options, protocol })];
    for (const design of [plain, make(options), ...halves])
      expect([...elaborate(design).warnings, ...checkCrossings(design).findings]).toEqual([]);
  });

  test('a talker reports an acknowledgement that it did not ask for', () =>
    expect(
      simulate(HandshakeTalker({ protocol }), { clock: '10ns' }, async (dut, sim) => {
        dut.acknowledge.set(true);
        await sim.tick(5);
      }),
    ).rejects.toThrow('acknowledges only what was requested'));

  test('a listener reports a request that is withdrawn', () =>
    expect(
      simulate(HandshakeListener({ protocol, accept: true }), { clock: '10ns' }, async (dut, sim) => {
        dut.request.set(true);
        await sim.tick(5);
        dut.request.set(false);
        await sim.tick(5);
      }),
    ).rejects.toThrow('keeps a request up'));
});

test.each([
  ['four-phase', FourPhaseHandshake(), 13, 11],
  ['two-phase', TwoPhaseHandshake(), 6, 5],
  ['level-pulse', LevelPulseHandshake(), 8, 7],
  ['pulse-pulse', PulsePulseHandshake(), 6, 5],
])('%s: cycles from start to start with equal clocks', async (_, design, coincident, shifted) => {
  const periodsAt = (phase) =>
    simulate(design, clocks('10ns', { frequency: '10ns', phase }), async (dut, sim) => {
      const { edges } = traffic(dut, sim);
      await sim.until(() => edges.length === 6);
      return [...new Set(edges.slice(2).map((edge, index) => edge - edges[index + 1]))];
    });
  expect([await periodsAt('0ns'), await periodsAt('3ns')]).toEqual([[coincident], [shifted]]);
});

test.each([
  ['four-phase', ['00', '10', '11', '01']],
  ['two-phase', ['00', '10', '11', '01']],
  ['pulse-pulse', ['00', '10', '11', '01']],
  ['level-pulse', ['00', '10', '11', '01', '11', '10']],
])('%s: halves that a user has joined keep the order of the wires', (protocol, round) => {
  const ports = {
    talker: Domain({ request: Output(Bool) }),
    listener: Domain({ acknowledge: Output(Bool), pulse: Output(Bool) }),
  };
  const design = Module('Joined', ports, (io) => {
    const [talking, listening] = bridgeResets(io.talker, io.listener);
    const gap = protocol === 'level-pulse' ? { gapCycles: 33 } : {};
    const talker = instance(HandshakeTalker({ protocol, ...gap }), { domain: talking });
    const listener = instance(HandshakeListener({ protocol }), { domain: listening });
    talker.start.set(true);
    for (const wire of [listener.request, io.talker.request]) wire.set(talker.request);
    for (const wire of [talker.acknowledge, io.listener.acknowledge]) wire.set(listener.acknowledge);
    io.listener.pulse.set(listener.pulse);
  });
  expect(checkCrossings(design).findings).toEqual([]);
  return fc.assert(
    fc.asyncProperty(clocking(design), (settings) =>
      simulate(design, { ...settings, resetSkew: undefined }, async ({ talker, listener }, sim) => {
        const states = ['00'];
        const watch = async (side) => {
          while (states.length < 2 * round.length) {
            await sim.tick(1, side);
            const now = `${+talker.request.get()}${+listener.acknowledge.get()}`;
            if (now !== states.at(-1) && states.length < 2 * round.length) states.push(now);
          }
        };
        await Promise.all([talker, listener].map(watch));
        expect(states).toEqual([...round, ...round]);
      }),
    ),
    { seed: 3, numRuns: 10 },
  );
});

test('a gap of one cycle stops a slower listener for good, and is reported', async () => {
  const design = LevelPulseHandshake({ gapCycles: 1 });
  const run = (assertions) =>
    simulate(design, { ...clocks('10ns', '73ns'), assertions }, async (dut, sim) => {
      const seen = traffic(dut, sim);
      await sim.tick(1000);
      const { pulses } = seen;
      await sim.tick(1000);
      return seen.pulses - pulses;
    });
  expect(await run(false)).toBe(0);
  await expect(run(true)).rejects.toThrow('gapCycles must span');
});

test('a late sample is not mistaken for a missed gap', () =>
  simulate(
    LevelPulseHandshake({ gapCycles: 6, pulseStyle: 'moore' }),
    { clocks: { talker: '10ns', listener: '9ns' }, metastability: { delays: 'three' }, seed: 1 },
    async (dut, sim) => {
      const seen = traffic(dut, sim, { count: 60 });
      await sim.until(() => seen.done === 60);
      expect(seen.pulses).toBe(60);
    },
  ));

test('a four-phase handshake whose wires fall without waiting repeats or loses events', async () => {
  const ports = {
    talker: Domain({ start: Input(Bool), ready: Output(Bool) }),
    listener: Domain({ pulse: Output(Bool) }),
  };
  const design = Module('Shortened', ports, ({ talker, listener }) => {
    const request = Reg(Bool, { domain: talker, reset: false });
    const acknowledge = withDomain(listener, () => RegNext(listener.pulse, { reset: false }));
    listener.pulse.set(synchronize(request, { domain: listener }).and(acknowledge.not()));
    request.set(talker.start.and(talker.ready).or(request.and(synchronize(acknowledge, { domain: talker }).not())));
    talker.ready.set(request.not());
  });
  const surplus = (options) =>
    simulate(design, options, async (dut, sim) => {
      const seen = traffic(dut, sim);
      await sim.tick(500);
      return seen.pulses - seen.started;
    });
  expect(await surplus(clocks('73ns', '10ns'))).toBeGreaterThan(1);
  expect(await surplus(clocks('10ns', '73ns'))).toBeLessThan(-1);
});

test.each([
  [() => FourPhaseHandshake({ stages: 1 }), 'stages must be a whole number from 2 to 16'],
  [() => FourPhaseHandshake({ gapCycles: 2 }), "has no option 'gapCycles'"],
  [() => TwoPhaseHandshake({ accept: 1 }), 'accept must be one of'],
  [() => PulsePulseHandshake({ pulseStyle: 'late' }), 'pulseStyle must be one of'],
  [() => LevelPulseHandshake({ gapCycles: 0 }), 'gapCycles must be a whole number of at least 1'],
  [() => HandshakeTalker({ gapCycles: 3 }), 'gapCycles has no effect'],
  [() => HandshakeListener({ protocol: 'one-phase' }), 'protocol must be one of'],
])('an illegal option is refused by name: %#', (make, message) => expect(make).toThrow(message));
