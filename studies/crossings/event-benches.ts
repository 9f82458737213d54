// Benches for the blocks that carry levels, events, resets and clocks.
import assert from 'node:assert/strict';
import {
  Bool,
  currentDomain,
  deriveDomain,
  Domain,
  Input,
  instance,
  Module,
  Output,
  range,
  Reg,
  RegNext,
  UInt,
  withDomain,
} from 'plesio';
import { aroundReset, type Bench, bench, collect, type Library, PATIENCE, pulse, request, settle } from './bench.js';

/** A count that crosses in Gray code. */
function grayCount(lib: Library): Bench {
  const ports = { a: Domain({ step: Input(Bool) }), b: Domain({ count: Output(UInt(6)) }) };
  const design = Module('GrayCount', ports, ({ a, b }) => {
    const counter = instance(lib.GrayCounter({ width: 6 }), { domain: a });
    counter.enable.set(a.step);
    b.count.set(lib.fromGray(lib.synchronize(counter.gray, { domain: b })));
  });
  return bench(design, async ({ a, b }, sim, dice) => {
    let [steps, last] = [0, 0];
    void sim.fork(async () => {
      for (; ; last = b.count.get()) {
        await sim.tick(1, b);
        assert(last <= b.count.get() && b.count.get() <= steps, 'the count is one that the source never had');
      }
    });
    while (steps < 40) {
      const moves = dice.below(4) > 0;
      a.step.set(moves);
      steps += Number(moves);
      await sim.tick(1, a);
    }
    a.step.set(false);
    await settle(sim, b);
    b.count.expect(steps);
  });
}

function edges(lib: Library): Bench {
  const ports = { a: Domain({ level: Input(Bool) }), b: Domain({ pulse: Output(Bool) }) };
  const design = Module('Edges', ports, ({ a, b }) => {
    const synchronizer = instance(lib.EdgeSynchronizer(), { domain: b });
    synchronizer.level.set(RegNext(a.level, { domain: a, reset: false }));
    b.pulse.set(synchronizer.pulse);
  });
  return bench(design, async ({ a, b }, sim, dice) => {
    const pulses = collect(sim, b.pulse, () => true);
    for (const turn of range(12)) {
      await sim.tick(1, a);
      a.level.set(turn % 2 === 1);
      await sim.tick(1, a);
      await sim.tick(2 + dice.below(2), b);
    }
    await settle(sim, b);
    assert.equal(pulses.length, 6);
  });
}

const pulses = (lib: Library): Bench =>
  bench(lib.PulseCrossing({ ready: true }), async ({ source, destination }, sim, dice) => {
    const arrived = collect(sim, destination.pulse, () => true);
    let sent = 0;
    await aroundReset(sim, dice, [source, destination], async () => {
      await sim.until(() => source.ready.get(), { limit: PATIENCE });
      for (let left = 1 + dice.below(6); left > 0; left--, sent++) {
        await pulse(sim, source.pulse);
        await sim.tick(2, destination);
      }
      await settle(sim, destination);
      assert.equal(arrived.length, sent);
    });
  });

const caughtPulses = (lib: Library): Bench =>
  bench(lib.PulseCatcher(), async (dut, sim, dice) => {
    const arrived = collect(sim, dut.pulse, () => true);
    for (let turn = 0; turn < 8; turn++) {
      await sim.tick(5);
      for (const level of [true, false]) {
        await sim.wait(`${1 + dice.below(level ? 20_000 : 3000)}ps`);
        dut.in.set(level);
      }
    }
    await sim.tick(8);
    assert.equal(arrived.length, 8);
  });

const handshake = (design: ReturnType<Library['TwoPhaseHandshake']>, maxRatio?: number): Bench =>
  bench(
    design,
    async ({ talker, listener }, sim, dice) => {
      const [arrived, answered] = [listener.pulse, talker.done].map((port) => collect(sim, port, () => true));
      let sent = 0;
      await aroundReset(sim, dice, [talker, listener], async () => {
        for (let left = 1 + dice.below(5); left > 0; left--, sent++) {
          await sim.tick(dice.gaps()[0], talker);
          await request(sim, talker.start, talker.ready);
        }
        await settle(sim, listener, talker);
        assert.deepEqual([arrived.length, answered.length], [sent, sent]);
      });
    },
    { maxRatio, stalls: maxRatio === undefined },
  );

/** Two counters in the reset domain, which differ if they leave a reset in different cycles. */
function twins(reset: Domain): Bool {
  const [first, second] = range(2).map(() => {
    const count = Reg(UInt(4), { domain: reset, reset: 0 });
    count.set(count.add(1));
    return count;
  });
  return first.eq(second);
}

function foreignReset(lib: Library, style: 'sync' | 'async'): Bench {
  const ports = { a: Domain({ clear: Input(Bool) }), b: Domain({ agree: Output(Bool), cleared: Output(Bool) }) };
  const design = Module('ForeignReset', ports, ({ a, b }) => {
    const clearing = RegNext(a.clear, { domain: a, reset: true, init: true });
    const domain = lib.synchronizeReset(clearing, { domain: b, style, keepOwn: false });
    b.agree.set(twins(domain));
    b.cleared.set(RegNext(Bool.of(false), { domain, reset: true }));
  });
  return bench(design, async ({ a, b }, sim) => {
    await settle(sim, a, b);
    const clears = collect(sim, b.cleared, () => true);
    for (let turn = 0; turn < 6; turn++) {
      const before = clears.length;
      await pulse(sim, a.clear);
      await settle(sim, a, b);
      assert(clears.length > before, 'a reset was missed');
      b.agree.expect(true);
    }
  });
}

const bridge = (lib: Library): Bench =>
  bench(lib.ResetBridge(), async ({ a, b }, sim, dice) => {
    const resets = [a, b].map(({ reset }) => collect(sim, reset, () => sim.now));
    for (let turn = 0; turn < 3; turn++) {
      await settle(sim, a, b);
      for (const { reset } of [a, b]) reset.expect(false);
      for (const times of resets) times.length = 0;
      await sim.reset(1, dice.below(2) === 0 ? a : b);
      await settle(sim, a, b);
      const [first, last] = [resets.map((times) => times[0]), resets.map((times) => times[times.length - 1])];
      assert(first[0] <= last[1] && first[1] <= last[0], 'one side ran again before the other had been reset');
    }
  });

function gatedCount(lib: Library): Bench {
  const design = Module('GatedCount', { enable: Input(Bool), count: Output(UInt(8)) }, (io) => {
    const gate = instance(lib.ClockGate());
    gate.enable.set(RegNext(io.enable, { reset: false, init: false }));
    withDomain(deriveDomain(currentDomain(), { clock: gate.clock, edge: 'rising', reset: 'none' }), () => {
      const count = Reg(UInt(8), { init: 0 });
      count.set(count.add(1));
      io.count.set(count);
    });
  });
  return bench(design, async (dut, sim, dice) => {
    const start = dut.count.get();
    const enables = [...range(30).map(() => dice.below(2) === 1), false, false];
    for (const enable of enables) {
      dut.enable.set(enable);
      await sim.tick();
    }
    dut.count.expect(start + enables.filter(Boolean).length);
  });
}

const switched = (lib: Library): Bench =>
  bench(lib.ClockSwitch(), async ({ control }, sim, dice) => {
    for (let turn = 0; turn < 6; turn++) {
      control.select.set(dice.below(2));
      await sim.tick(1 + dice.below(12), control);
      if (dice.below(2) === 0) await sim.until(() => control.settled.get(), { domain: control, limit: PATIENCE });
    }
  });

const cleared = (lib: Library): Bench =>
  bench(lib.ClearSequencer(), async ({ source, destination }, sim, dice) => {
    const sides = [source, destination];
    const [sourceEnds, destinationEnds] = sides.map((side) => collect(sim, side.cleared, () => sim.now));
    for (let round = 1; round <= 3; round++) {
      await pulse(sim, sides[dice.below(2)].clear);
      await sim.until(() => sourceEnds.length === round, { limit: PATIENCE });
      await settle(sim, destination, source);
      assert.deepEqual([sourceEnds.length, destinationEnds.length], [round, round]);
    }
  });

export const eventBenches = (lib: Library) => ({
  'GrayCounter, Synchronizer': grayCount(lib),
  EdgeSynchronizer: edges(lib),
  PulseCrossing: pulses(lib),
  PulseCatcher: caughtPulses(lib),
  FourPhaseHandshake: handshake(lib.FourPhaseHandshake()),
  TwoPhaseHandshake: handshake(lib.TwoPhaseHandshake()),
  LevelPulseHandshake: handshake(lib.LevelPulseHandshake({ gapCycles: 9 }), 4),
  PulsePulseHandshake: handshake(lib.PulsePulseHandshake()),
  'ResetSynchronizer, async': foreignReset(lib, 'async'),
  'ResetSynchronizer, sync': foreignReset(lib, 'sync'),
  ResetBridge: bridge(lib),
  ClockGate: gatedCount(lib),
  ClockSwitch: switched(lib),
  ClearSequencer: cleared(lib),
});
