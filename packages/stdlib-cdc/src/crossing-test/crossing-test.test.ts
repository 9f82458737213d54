import { Bool, Async, Domain, Input, instance, Module, Output, range, RegNext, clockedBy, mux, concat } from 'plesio';
import {
  capturePulses,
  crc64,
  Crc64Signature,
  CrossingSelfRepair,
  TripleCaptureSequencer,
  TunableClockDelay,
} from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { describe, expect, test } from 'vitest';

describe('Crc64Signature', () => {
  const bits = [...Buffer.from('123456789')].map((byte) => byte.toString(2).padStart(8, '0')).join('');

  test('gives the check value of ECMA-182, and so does crc64', () =>
    simulate(Crc64Signature(), { clock: '100MHz' }, async (dut, sim) => {
      dut.enable.set(true);
      for (const bit of `11-${bits}`) {
        dut.clear.set(bit === '-');
        dut.bitIn.set(bit !== '0');
        await sim.tick();
      }
      dut.enable.set(false);
      await sim.tick(3);
      expect([dut.signature.getBig(), crc64(bits)]).toEqual([0x6c40df5f0b497347n, 0x6c40df5f0b497347n]);
    }));

  test('changes with any one bit', () => {
    const flipped = range(bits.length).map((at) => crc64([...bits].with(at, bits[at] === '0' ? '1' : '0').join('')));
    expect(new Set([crc64(bits), ...flipped]).size).toBe(bits.length + 1);
  });
});

describe('TripleCaptureSequencer', () => {
  const [CHAIN, DUMMY, PERIOD] = [3, 2, 1_000_000];

  /** From the faster clock to the slower and back: what pulses in each fast cycle. */
  const expectedOf = (ratio) => ({
    fastToSlow: ratio === 1 ? ['FS', 'FS', 'FS'] : ['FS', ...Array(ratio - 1).fill('F'), 'S'],
    slowToFast: ratio === 1 ? ['FS', 'FS', 'FS'] : ['FS', ...Array(ratio - 1).fill('F'), 'FS', 'F'],
    fast: ['FS', 'F'],
    slow: ['FS', ...Array(ratio - 1).fill(''), 'S'],
    together: ['FS'],
  });

  test.each(range(8).map((index) => index + 1))('gives exact, whole pulses at a ratio of %i', (ratio) => {
    const sequencer = TripleCaptureSequencer({ ratio, chainLength: CHAIN, dummyCycles: DUMMY });
    return simulate(
      sequencer,
      { clocks: { fast: '1ns', slow: `${ratio}ns` }, engine: 'timed' },
      async ({ fast, fastClock, slowClock }, sim) => {
        const [pulses, moves] = [new Map(), []];
        for (const [clock, letter, period] of [
          [fastClock, 'F', PERIOD],
          [slowClock, 'S', ratio * PERIOD],
        ]) {
          let rose;
          sim.watch(clock, (level, time) => {
            if (level === '0') return expect(Number(time - rose)).toBe(period / 2);
            const cycle = Number((rose = time)) / PERIOD;
            pulses.set(cycle, [...(pulses.get(cycle) ?? ''), letter].sort().join(''));
          });
        }
        sim.watch(fast.scanEnable, (_, time) => moves.push(Number(time) / PERIOD));

        const bursts = Object.entries(expectedOf(ratio));
        fast.start.set(true);
        await sim.tick();
        fast.start.set(false);
        fast.more.set(true);
        for (const [burst] of bursts) {
          fast.burst.set(burst);
          await sim.waitFor(fast.sample, true);
          await sim.tick();
        }
        fast.more.set(false);
        await sim.waitFor(fast.done, true);

        const between = moves.map((start, index) =>
          [...pulses.keys()].filter((cycle) => cycle > start && !(cycle > moves[index + 1])),
        );
        const shown = between.map((cycles) =>
          cycles.length === 0
            ? []
            : range(cycles.at(-1) - cycles[0] + 1).map((step) => pulses.get(cycles[0] + step) ?? ''),
        );
        const shift = range((CHAIN - 1) * ratio + 1).map((step) => (step % ratio === 0 ? 'FS' : ''));
        expect(shown).toEqual([shift, ...bursts.flatMap(([, events]) => [events, shift]), []]);
        expect(
          Math.min(...moves.flatMap((move) => [...pulses.keys()].map((cycle) => Math.abs(cycle - move)))),
        ).toBeGreaterThanOrEqual(DUMMY * ratio);
        for (const [burst, events] of bursts)
          expect(capturePulses(burst, ratio).fast).toBe(events.filter((each) => each.includes('F')).length);
      },
    );
  });

  test('refuses a ratio that is no integer, and fails on clocks that do not have its own', async () => {
    expect(() => TripleCaptureSequencer({ ratio: 2.5 })).toThrow('ratio must be a whole number');
    const run = simulate(
      TripleCaptureSequencer({ ratio: 2 }),
      { clocks: { fast: '1ns', slow: '3ns' } },
      async ({ fast }, sim) => {
        fast.start.set(true);
        await sim.tick(20);
      },
    );
    await expect(run).rejects.toThrow('exactly 2 fast ones');
  });
});

test.each([1, 3, 4])(
  'a TunableClockDelay with %i taps has one driver on for every code, and adds its buffers',
  (taps) =>
    simulate(TunableClockDelay({ taps, driverDelay: '7ps' }), {}, async (dut, sim) => {
      for (const selected of [false, true]) {
        for (const tap of range(taps === 1 ? 1 : 4)) {
          dut.selected.set(selected);
          dut.tap.set(tap);
          await sim.wait('1ns');
          const [start, level] = [sim.now, !dut.delayed.get()];
          dut.clock.set(level);
          await sim.edge(dut.delayed, 'any');
          expect([dut.delayed.get(), Number(sim.now - start) / 1000]).toEqual([
            level,
            7 + (selected && tap < taps ? 20 * (tap + 1) : 0),
          ]);
        }
      }
    }),
);

describe('CrossingSelfRepair', () => {
  /** The shift register of the default dictionary. Its last flip-flop misses a rise unless `tap` has reached `needed`. */
  const Chip = (needed) =>
    Module(
      'Chip',
      { a: Domain({ start: Input(Bool) }), b: Domain({}), done: Async(Output(Bool)) },
      ({ a, b, done }) => {
        const unit = instance(CrossingSelfRepair(), { fast: a, slow: b });
        const { scanEnable, scanIn, inputs, flopId, tap } = unit.fast;
        const first = RegNext(mux(scanEnable, scanIn, inputs.bit(0)), { domain: clockedBy(unit.fastClock) });
        const second = RegNext(first, { domain: clockedBy(unit.fastClock) });
        const isCured = concat(flopId, tap).resize(4).ge(needed);
        const third = RegNext(second.and(scanEnable.or(isCured)), { domain: clockedBy(unit.slowClock) });
        unit.fast.start.set(a.start);
        unit.fast.scanOut.set(third);
        unit.fast.outputs.set(third.asUInt());
        done.set(unit.fast.done);
      },
    );

  test.each([
    [0, [1n, 0n, 0n, 0n]],
    [6, [2n, 1n, 1n, 2n]],
    [8, [3n, 1n, 0n, 0n]],
  ])('with a chip that needs the setting %i', (needed, outcome) =>
    simulate(Chip(needed), { clocks: { a: '1ns', b: '1ns' } }, async ({ a, done }, sim) => {
      const shown = () => ['status', 'suspects', 'flopId', 'tap'].map((name) => sim.peek(`unit.${name}`));
      expect(shown()).toEqual([0n, 0n, 0n, 0n]);
      // A second run starts afresh.
      for (let run = 0; run < 2; run++) {
        a.start.set(true);
        await sim.tick();
        a.start.set(false);
        await sim.until(() => done.get());
        expect(shown()).toEqual(outcome);
      }
    }),
  );

  test('refuses a damaged dictionary', () => {
    const entry = { burst: 'fast', state: '01', inputs: '', stateSignature: 0n, outputSignature: 0n, faults: [0] };
    expect(() => CrossingSelfRepair({ entries: [] })).toThrow('at least one entry');
    expect(() => CrossingSelfRepair({ entries: [entry, { ...entry, state: '0' }] })).toThrow('entries[1].state');
    expect(() => CrossingSelfRepair({ entries: [{ ...entry, faults: [1] }] })).toThrow('A fault of entries[0]');
  });
});
