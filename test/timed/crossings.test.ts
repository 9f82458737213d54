import {
  Async,
  Bool,
  clockedBy,
  connect,
  delay,
  Domain,
  gate,
  Input,
  instance,
  Module,
  Output,
  range,
  Reg,
  RegNext,
  ringOscillator,
  UInt,
  when,
  withDomain,
} from 'plesio';
import { toGray, fromGray, PulseCatcher, synchronize } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { expect, test } from 'vitest';

// Faults of crossings that only delays bring out.

test('data that is slower than three receiving periods arrives behind its control', async () => {
  const wordsWith = (lag) => {
    const design = Module(
      'Push',
      { talker: Domain({}), listener: Domain({ word: Output(UInt(8)), valid: Output(Bool) }) },
      ({ talker, listener }) => {
        const beat = Reg(UInt(12), { domain: talker, reset: 0 });
        beat.set(beat.add(1));
        const [data, request] = withDomain(talker, () => [
          RegNext(beat.slice(11, 4), { reset: 0 }),
          RegNext(beat.bit(4), { reset: false }),
        ]);
        withDomain(listener, () => {
          const seen = synchronize(request);
          const isNew = seen.xor(RegNext(seen, { reset: false }));
          const word = Reg(UInt(8), { reset: 0 });
          const late = delay(data, lag);
          when(isNew, () => word.set(late));
          listener.word.set(word);
          listener.valid.set(RegNext(isNew, { reset: false }));
        });
      },
    );
    return simulate(design, { seed: 1, clocks: { talker: '1013ps', listener: '1ns' } }, async ({ listener }, sim) => {
      const words = [];
      while (words.length < 40) {
        await sim.edge(listener.valid);
        words.push(listener.word.get());
      }
      return words;
    });
  };
  expect(await wordsWith('1700ps')).toEqual(range(40).map((index) => index + 1));
  expect(await wordsWith('3300ps')).toEqual(range(40));
});

/** How many of the counts that arrive are ones that the counter has not had lately. */
function strayCounts(wire) {
  const design = Module(
    'Count',
    { source: Domain({ count: Output(UInt(6)) }), sink: Domain({ count: Output(UInt(6)) }) },
    ({ source, sink }) => {
      const count = Reg(UInt(6), { domain: source, reset: 0 });
      count.set(count.add(1));
      source.count.set(count);
      const code = withDomain(source, () => wire(count));
      withDomain(sink, () => sink.count.set(fromGray(synchronize(code))));
    },
  );
  return simulate(
    design,
    { seed: 3, assertions: false, metastability: false, clocks: { source: '1ns', sink: '317ps' } },
    async ({ source, sink }, sim) => {
      let [strays, last] = [0, 0];
      sim.watch(sink.count, (levels) => {
        const count = parseInt(levels, 2);
        strays += Number(count !== (last + 1) % 64);
        last = count;
      });
      await sim.tick(500, source);
      return strays;
    },
  );
}

test('a Gray code needs a skew of less than one source period between its bits', async () => {
  const skewed = (span) => (count) => delay(RegNext(toGray(count), { reset: 0 }), span);
  expect(await strayCounts(skewed(['0ps', '600ps']))).toBe(0);
  expect(await strayCounts(skewed(['0ps', '5ns']))).toBeGreaterThan(50);
});

test('a converter to Gray code in front of a synchronizer glitches, and a register between them mends that', async () => {
  const converted = (count) => toGray(delay(count, ['50ps', '400ps']));
  expect(await strayCounts(converted)).toBeGreaterThan(50);
  expect(await strayCounts((count) => RegNext(converted(count), { reset: 0 }))).toBe(0);
});

test('a glitch of logic in front of a catcher is one more event', async () => {
  const eventsWith = (lag) => {
    const design = Module('Catch', { a: Input(Bool), pulse: Output(Bool) }, (io) => {
      const never = gate([io.a, delay(io.a, lag)], ([now, before]) => now.and(before.not()), { delay: '20ps' });
      const catcher = instance(PulseCatcher());
      catcher.in.set(never);
      connect(catcher.pulse, io.pulse);
    });
    return simulate(design, { clock: '10ns' }, async (dut, sim) => {
      let events = 0;
      sim.watch(dut.pulse, (level) => (events += Number(level)));
      await sim.tick(10);
      dut.a.set(true);
      await sim.tick(10);
      return events;
    });
  };
  expect([await eventsWith('10ps'), await eventsWith('30ps')]).toEqual([0, 1]);
});

test('a pause of a clock that the design makes does not widen the window', async () => {
  const ports = { runs: Async(Input(Bool)), in: Async(Input(UInt(16))), out: Async(Output(UInt(16))) };
  const design = Module('Restarted', ports, (io) => {
    const tick = ringOscillator(io.runs, { stages: 5, delay: '100ps' });
    io.out.set(RegNext(io.in, { domain: clockedBy(tick) }));
  });
  const takenAfter = (lead) =>
    simulate(design, { seed: 1 }, async (dut, sim) => {
      dut.runs.set(true);
      await sim.edge('tick', 'falling', 3);
      dut.runs.set(false);
      await sim.wait('100ns');
      dut.runs.set(true);
      await sim.wait(`${500 - lead}ps`);
      dut.in.set(0xffff);
      await sim.wait('500ps');
      return dut.out.get();
    });
  expect(await takenAfter(300)).toBe(0xffff);
  expect(await takenAfter(100)).not.toBe(0xffff);
});
