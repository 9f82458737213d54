import fc from 'fast-check';
import {
  Bundle,
  clockOf,
  declareSkew,
  delay,
  deriveDomain,
  Domain,
  Input,
  instance,
  invertedDomain,
  Module,
  Output,
  range,
  RegNext,
  SInt,
  UInt,
} from 'plesio';
import { checkCrossings } from 'plesio/analysis';
import { MacrotickChannel, MultisyncRingBuffer, multisyncTiming, sizeMultisyncLink } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { clocking, valueOf } from 'plesio/testing';
import { describe, expect, test } from 'vitest';
import { withLead } from '../../../../test/support/skew.js';

const WORDS = range(60).map((index) => index + 1);
const lead = (ticks) => ({ clocks: withLead('write', 'read', ticks) });
const behind = (latency, words = WORDS, zero = 0) =>
  [...range(latency).map(() => zero), ...words].slice(0, words.length);

/** What the reader shows after each of its edges, while word k is launched at the writer's edge k. */
const carry = (design, options, words = WORDS) =>
  simulate(design, options, async ({ write, read }, sim) => {
    // It is no word, and must not get in.
    write.data.set(words[0]);
    void sim.fork(async () => {
      for (const word of words) await sim.tick(1, write).then(() => write.data.set(word));
    });
    const seen = [];
    while (seen.length < words.length) seen.push(await sim.tick(1, read).then(() => read.data.get()));
    return {
      seen,
      violations: options.flipFlops && sim.timingEvents(),
      missed: sim.metastableEvents(),
      overruns: sim.coverage().filter(({ count }) => count > 0),
    };
  });

describe('sizing', () => {
  const delays = {
    period: '41667ps',
    send: ['2ns', '3ns'],
    message: ['23ns', '26ns'],
    memory: '4ns',
    receive: ['2ns', '3ns'],
    hold: '500ps',
  };

  test('gives the published point', () => {
    expect(sizeMultisyncLink()).toMatchObject({ prefill: 5, depth: 9 });
    expect(sizeMultisyncLink({ precision: 4, delays })).toMatchObject({
      writeMargin: 1,
      readMargin: 0,
      prefill: 5,
      depth: 9,
      warnings: [],
    });
  });

  test('rounds up exactly, clamps at 0, and warns of wide ranges', () => {
    const size = (more) => sizeMultisyncLink({ precision: 2, delays: { period: '0.3ps', ...more } });
    expect(size({ send: '0.1ps', message: '0.2ps' })).toMatchObject({ writeMargin: 1, rawReadMargin: -1, depth: 5 });
    expect(size({ message: '0.301ps' })).toMatchObject({ writeMargin: 2, rawReadMargin: -1, depth: 6 });
    expect(size({ receive: '0.7ps' })).toMatchObject({ rawWriteMargin: -2, prefill: 2, readMargin: 3, depth: 7 });
    expect(size({ message: ['0ps', '0.3ps'], hold: '0.3ps' }).warnings).toEqual([
      expect.stringContaining('A write'),
      expect.stringContaining('A read'),
    ]);
  });

  test.each([
    [() => sizeMultisyncLink({ precision: 0 }), 'precision must be a whole number from 1'],
    [() => sizeMultisyncLink({ delays: { period: '0ns' } }), 'above 0'],
    [() => sizeMultisyncLink({ delays: { period: '1ns', send: '-1ns' } }), 'The delay send must be a duration of 0'],
    [() => sizeMultisyncLink({ delays: { period: '1ns', send: ['2ns', '1ns'] } }), 'least time first'],
    [
      () => MultisyncRingBuffer({ depth: 8 }),
      'depth must be at least 9 (prefill 5 + precision 4 + read margin 0), not 8',
    ],
    [() => MultisyncRingBuffer({ prefill: 4 }), 'prefill must be at least 5 (precision 4 + write margin 1), not 4'],
    [
      () => MultisyncRingBuffer({ depth: 3, prefill: 4, unchecked: true }),
      'prefill must be a whole number from 1 to 3',
    ],
    [() => MacrotickChannel({ halfPeriod: 4 }), 'halfPeriod must be at least 5 (precision 4 + margin 1), not 4'],
  ])('refuses what cannot work: %#', (build, message) => expect(build).toThrow(message));
});

describe('the ring', () => {
  const Pair = Bundle({ low: UInt(40), high: SInt(3) });

  test.each([
    [{ precision: 1, type: UInt(1) }, 2, 0],
    [{ precision: 4 }, 5, 0],
    [{ precision: 3, inputRegister: true, type: Pair }, 5, { low: 0, high: 0 }],
    [{ precision: 2, prefill: 6, depth: 16 }, 6, 0],
  ])('shows each word a fixed number of edges later, under any legal clocks: %#', async (options, latency, zero) => {
    const { type = UInt(8), ...sizes } = options;
    expect(multisyncTiming(sizes).bitLatency).toBe(latency);
    const ring = MultisyncRingBuffer(options);
    const property = fc.asyncProperty(
      clocking(ring, { waveforms: false }),
      fc.array(valueOf(type), { minLength: 80, maxLength: 80 }),
      async (clocks, words) => {
        const { seen, missed } = await carry(ring, clocks, words);
        expect([seen, missed]).toEqual([behind(latency, words, zero), []]);
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 20 });
  });

  test('crosses only from its cells to its output register', () => {
    const { crossings } = checkCrossings(MultisyncRingBuffer());
    expect(
      crossings.map(({ from, to, form, verdict, skew }) => [from.name, to.name, form, verdict, skew]).sort(),
    ).toEqual(range(9).map((index) => [`cell${index}`, 'word', 'bounded-skew', 'safe', { declared: 4, tolerated: 4 }]));
  });

  test.each([
    [5, 4, 'overwritten before it is read', 0],
    [4, -4, 'read before it is written', 4],
  ])(
    'of depth 8 and prefill %i fails at a lead of %i, and passes at the other',
    async (prefill, ticks, message, first) => {
      const ring = MultisyncRingBuffer({ depth: 8, prefill, unchecked: true });
      await expect(carry(ring, lead(ticks))).rejects.toThrow(`a word is ${message}`);
      const { seen } = await carry(ring, { ...lead(ticks), assertions: false });
      expect(seen.findIndex((word, index) => word !== behind(prefill)[index])).toBe(first);
      expect((await carry(ring, lead(-ticks))).seen).toEqual(behind(prefill));
    },
  );

  const Counting = MultisyncRingBuffer({ onOverrun: 'count' });

  test.each([
    [5, 'overwritten before it is read'],
    [-5, 'read before it is written'],
  ])('fails at a lead of %i, one more than its precision', async (ticks, label) => {
    expect((await carry(Counting, lead(ticks - Math.sign(ticks)))).overruns).toEqual([]);
    await expect(carry(Counting, lead(ticks))).rejects.toThrow('is 5 ticks ahead of');
    const { seen, overruns } = await carry(Counting, { ...lead(ticks), assertions: false });
    expect(overruns).toMatchObject([{ label }]);
    expect(seen).not.toEqual(behind(5));
  });

  test('fails between clocks that are 1% apart, the later the deeper it is', async () => {
    const counts = range(1500).map((index) => (index + 1) % 256);
    const firstError = async (precision) => {
      const options = { clocks: { write: '10ns', read: '10.1ns' }, assertions: false };
      const { seen } = await carry(MultisyncRingBuffer({ precision }), options, counts);
      const expected = behind(precision + 1, counts);
      return Math.round(seen.findIndex((word, index) => word !== expected[index]) / 100 - 0.5);
    };
    expect([await firstError(1), await firstError(4), await firstError(12)]).toEqual([1, 4, 12]);
  });

  test('is one tick off, and fails at the full lead, if one side leaves reset an edge late', async () => {
    const late = (ticks) =>
      simulate(
        Counting,
        { clocks: withLead('write', 'read', ticks), assertions: false },
        async ({ write, read }, sim) => {
          sim.setReset(true, read);
          void sim.fork(() => sim.tick(1, read).then(() => sim.setReset(false, read)));
          void sim.fork(async () => {
            for (const word of WORDS) await sim.tick(1, write).then(() => write.data.set(word));
          });
          await sim.tick(20, read);
          return [read.data.get(), sim.coverage().some(({ count }) => count > 0)];
        },
      );
    expect(await late(0)).toEqual([20 - 6, false]);
    expect((await late(4))[1]).toBe(true);
  });
});

describe('with delays', () => {
  const PORTS = {
    write: Domain({ data: Input(UInt(8)) }, { reset: 'async' }),
    read: Domain({ data: Output(UInt(8)) }, { reset: 'async' }),
  };
  const timing = { clockToOutput: ['200ps', '400ps'], setup: '300ps', hold: '100ps' };
  // No edge may be on its way as a reset ends, so these runs start from the power-up values.
  const TIMED = { reset: 'manual', flipFlops: { '*': timing } };
  const sizeFor = (wire) => ({
    precision: 2,
    delays: { period: '4ns', message: `${2000 + wire}ps`, memory: '700ps', hold: '100ps' },
  });

  const wired = (size, wire) =>
    Module('Wired', PORTS, ({ write, read }) => {
      declareSkew([write, read], { ticks: 2 });
      const line = deriveDomain(write, { clock: delay(clockOf(write), `${wire}ps`) });
      const ring = instance(MultisyncRingBuffer(size), { write: line, read });
      ring.write.data.set(delay(write.data, [`${wire}ps`, `${wire + 500}ps`]));
      read.data.set(ring.read.data);
    });

  test.each([
    [1200, 3],
    [5200, 4],
  ])('no set-up or hold time is broken behind a wire of %i ps', async (wire, latency) => {
    const design = wired(sizeFor(wire), wire);
    expect(checkCrossings(design).findings).toEqual([]);
    const property = fc.asyncProperty(clocking(design, { waveforms: false }), async (options) => {
      // The output is read at the edge, before its delay has passed.
      const { seen, violations } = await carry(design, { ...options, ...TIMED });
      expect([seen, violations]).toEqual([behind(latency + 1), []]);
    });
    await fc.assert(property, { seed: 2, numRuns: 10 });
  });

  test('a wire that is a period longer than it was sized for fails when the reader leads', async () => {
    const clocks = { write: { frequency: '4ns', phase: '8ns' }, read: '4ns' };
    expect((await carry(wired(sizeFor(1200), 1200), { clocks, ...TIMED })).seen).toEqual(behind(4));
    await expect(carry(wired(sizeFor(1200), 5200), { clocks, ...TIMED })).rejects.toThrow('read before it is written');
  });

  test('a shift register in its place is refused, and breaks a set-up time', async () => {
    const Shifting = Module('Shifting', PORTS, ({ write, read }) => {
      declareSkew([write, read], { ticks: 2 });
      const domain = invertedDomain(write);
      const last = range(5).reduce((word) => RegNext(word, { domain, reset: 0 }), write.data);
      read.data.set(RegNext(last, { domain: read, reset: 0 }));
    });
    expect(checkCrossings(Shifting).findings).toMatchObject([{ rule: 'unsynchronized', severity: 'error' }]);
    const clocks = { write: '4ns', read: { frequency: '4ns', phase: '2.45ns' } };
    await expect(carry(Shifting, { clocks, ...TIMED })).rejects.toThrow('Set-up violation');
  });
});

describe('the macrotick channel', () => {
  /** The cycles in which words are taken, and those in which they show. */
  const exchange = (design, options) =>
    simulate(design, options, async ({ write, read }, sim) => {
      void sim.fork(async () => {
        for (let cycle = 0; ; cycle++) {
          write.data.set(write.take.get() ? cycle : 255);
          await sim.tick(1, write);
        }
      });
      const shown = [];
      for (let cycle = 1; cycle <= 40; cycle++) {
        await sim.tick(1, read);
        if (read.strobe.get()) shown.push([read.data.get(), cycle]);
      }
      return shown;
    });

  test('carries a word in 2π + 2 ticks under any legal clocks', async () => {
    const channel = MacrotickChannel();
    const expected = range(4).map((word) => [10 * word + 4, 10 * word + 10]);
    for (const options of [lead(4), lead(-4), ...fc.sample(clocking(channel), { seed: 3, numRuns: 15 })])
      expect(await exchange(channel, options)).toEqual(expected);
  });

  test('with a half period of π, the read meets the write at the full lead', async () => {
    const channel = MacrotickChannel({ halfPeriod: 4, unchecked: true });
    expect(checkCrossings(channel).findings).toMatchObject([{ rule: 'skew-too-large' }]);
    await expect(exchange(channel, lead(-4))).rejects.toThrow('read before it is written');
    expect((await exchange(channel, { ...lead(-4), assertions: false }))[0]).toEqual([0, 8]);
    expect((await exchange(channel, lead(-3)))[0]).toEqual([3, 8]);
  });
});
