import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import {
  Async,
  Bool,
  clockedBy,
  declareReset,
  declareSkew,
  declareSynchronous,
  deriveDomain,
  dividedDomain,
  Domain,
  elaborate,
  gatedDomain,
  Input,
  instance,
  Module,
  mux,
  Output,
  range,
  Reg,
  RegNext,
  resetOf,
  ringOscillator,
  UInt,
} from 'plesio';
import { checkCrossings } from 'plesio/analysis';
import { bridgeResets, MacrotickChannel, MultisyncLink, MultisyncRingBuffer } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { clocking, monitorPulses, monitorSkew, skewedClocks } from 'plesio/testing';
import { importVerilog, toConstraints } from 'plesio/toolchain';
import { afterAll, describe, expect, test } from 'vitest';
import { withLead } from './support/skew.js';
import { makeFolder } from './support/tools.js';

const Byte = UInt(8);
const PORTS = {
  a: Domain({ in: Input(Byte), enable: Input(Bool) }, { frequency: '100MHz' }),
  b: Domain({ out: Output(Byte) }, { frequency: '100MHz' }),
};
const between = (ticks, body) =>
  Module('Top', PORTS, (io) => {
    if (ticks) declareSkew([io.a, io.b], { ticks });
    io.b.out.set(body(io));
  });

function throughRing(data, write, read, options) {
  const ring = instance(MultisyncRingBuffer(options), { write, read });
  ring.write.data.set(data);
  return ring.read.data;
}
const ringAt = (ticks, options) => between(ticks, ({ a, b }) => throughRing(a.in, a, b, options));
const findingsOf = (design, options) => checkCrossings(design, options).findings;
const limitsOf = ({ xdc }) => xdc.split('\n').filter((line) => line.startsWith('set_max_delay'));

describe('the check', () => {
  test.each([1, 4])('accepts a ring at a declared skew of %i, and lists it', (declared) => {
    const { findings, crossings } = checkCrossings(ringAt(declared));
    expect(findings).toEqual([]);
    expect(crossings).toMatchObject(
      range(9).map(() => ({ form: 'bounded-skew', verdict: 'safe', skew: { declared, tolerated: 4 } })),
    );
  });

  test.each([
    [undefined, 'unsynchronized', 'none is'],
    [5, 'skew-too-large', '5 ticks are'],
  ])('refuses it at %s, with the figures', (ticks, rule, declared) => {
    const message =
      "'ring.cell0' (a), like 8 other words, is read by 'ring.word' (b) with no synchronizer, 4.5 ticks after a write and " +
      `4.5 ticks before the next. That is safe up to a skew of 4 ticks, but ${declared} declared for a and b.`;
    expect(findingsOf(ringAt(ticks))).toMatchObject([{ rule, severity: 'error', message }]);
  });

  test('finds from the logic alone that only a prefill of π + 1 in 2π + 1 cells will do', () => {
    const sizes = [4, 5].flatMap((depth) => range(depth).map((index) => ({ depth, prefill: index + 1 })));
    const isSafe = (size) =>
      findingsOf(MultisyncRingBuffer({ ...size, type: Bool, precision: 2, unchecked: true })).length === 0;
    expect(sizes.filter(isSafe)).toEqual([{ depth: 5, prefill: 3 }]);
  });

  test('holds a block to the precision that it was sized for, where delays take up the rest', () => {
    const options = { precision: 2, delays: { period: '10ns', message: '15ns', receive: ['0ns', '20ns'] } };
    expect(findingsOf(ringAt(2, options))).toEqual([]);
    expect(findingsOf(ringAt(3, options))).toMatchObject([
      {
        rule: 'unmet-skew',
        message: "'ring' works only with clocks whose skew is at most 2 ticks, but 3 are declared.",
      },
    ]);
  });

  test('needs no declaration for a ring on one clock', () =>
    expect(findingsOf(between(undefined, ({ b }) => throughRing(Byte.of(1), b, b)))).toEqual([]));

  test.each(
    Object.entries({
      'a plain register': ({ a, b }) => RegNext(RegNext(a.in, { domain: a }), { domain: b }),
      'a ring on a gated clock': ({ a, b }) => throughRing(a.in, gatedDomain(a, a.enable), b),
      'a ring on a divided clock': ({ a, b }) => throughRing(a.in, a, dividedDomain(b, 2)),
      'a ring behind reset synchronizers': ({ a, b }) => throughRing(a.in, ...bridgeResets(a, b)),
      'a ring that one side can clear': ({ a, b }) =>
        throughRing(a.in, deriveDomain(a, { resetWhen: resetOf(a).or(a.enable) }), b),
      'a counter that can pause': ({ a, b }) => {
        const [writing, reading] = [a, b].map((domain) => Reg(UInt(4), { domain, reset: 0 }));
        writing.set(writing.add(a.enable.resize(4)));
        reading.set(reading.add(1));
        return RegNext(RegNext(a.in, { domain: a, enable: writing.eq(0) }), { domain: b, enable: reading.eq(8) });
      },
      'counters of two lengths': ({ a, b }) => {
        const [writing, reading] = [a, b].map((domain) => Reg(UInt(4), { domain, reset: 0 }));
        writing.set(writing.add(1));
        reading.set(mux(reading.eq(14), 0, reading.add(1)));
        return RegNext(RegNext(a.in, { domain: a, enable: writing.eq(0) }), { domain: b, enable: reading.eq(8) });
      },
    }),
  )('does not accept %s', (_, body) => {
    const { findings, crossings } = checkCrossings(between(4, body));
    expect(findings.filter(({ severity }) => severity === 'error')).toHaveLength(1);
    expect(crossings.filter(({ form }) => form === 'bounded-skew')).toEqual([]);
  });

  test('is not put off by data that comes from a long counter', () => {
    const design = between(4, ({ a, b }) => {
      const count = Reg(UInt(32), { domain: a, reset: 0 });
      count.set(count.add(1));
      return throughRing(count.slice(31, 24), a, b);
    });
    expect(findingsOf(design)).toEqual([]);
  });

  test.each([
    [({ a }) => declareSkew([a], { ticks: 1 }), 'at least two domains'],
    [({ a, b }) => declareSkew([a, b], { ticks: 0 }), 'ticks must be a whole number from 1'],
    [({ a, b }) => declareSkew([a, b], { ticks: 1, faults: 1 }), 'faults must be a whole number from 0 to 0'],
  ])('a bad declaration is refused: %#', (declare, message) =>
    expect(() => elaborate(between(undefined, (io) => declare(io) ?? 0))).toThrow(message),
  );
});

test('the constraints leave a word what the full lead leaves it', () => {
  const limit = (time, to = 'ring/word_reg*') => [
    expect.stringMatching(
      new RegExp(`^set_max_delay -datapath_only -from \\[get_clocks {\\w+}] -to \\[get_cells {${to}.*}] ${time}$`),
    ),
  ];
  expect(limitsOf(toConstraints(ringAt(4)))).toEqual(limit('5.000'));
  expect(limitsOf(toConstraints(ringAt(3)))).toEqual(limit('10.000'));
  expect(limitsOf(toConstraints(MultisyncLink(), { clocks: { tx: '50MHz', rx: '50MHz' } }))).toEqual(
    limit('10.000', 'receiver/ring/word_reg'),
  );
  expect(limitsOf(toConstraints(MacrotickChannel()))).toEqual(limit('10.000', 'received_reg'));
});

describe('clocks that the design makes', () => {
  const islands = (delays, declaration) =>
    Module('Islands', { reset: Async(Input(Bool)), out: Async(Output(Byte)) }, (io) => {
      declareReset(io.reset, { hold: '5ns' });
      const domains = delays.map((delay, index) =>
        clockedBy(ringOscillator(io.reset.not(), { delay, name: `tick${index}` }), { resetWhen: io.reset }),
      );
      declareSkew(domains, { ticks: 2, ...declaration });
      const count = Reg(Byte, { domain: domains[0], reset: 0 });
      count.set(count.add(1));
      declareSynchronous(domains[1], io.out);
      io.out.set(throughRing(count, domains[0], domains[1], { precision: 2 }));
    });
  const run = (design) => simulate(design, {}, (dut, sim) => sim.tick(50, dut.out).then(() => dut.out.get()));

  test('are accepted and limited too, while the release of their reset stays a finding', async () => {
    const design = islands(['100ps', '101ps'], { frequency: '600ps' });
    expect(new Set(findingsOf(design).map(({ rule }) => rule))).toEqual(new Set(['reset-release']));
    expect(limitsOf(toConstraints(design))).toEqual([expect.stringMatching(/(cell\d_reg.*){5}word_reg.* 0\.300$/)]);
    expect(await run(design)).toBe(47);
    expect(toConstraints(islands(['100ps', '101ps'])).xdc).not.toMatch(/set_max_delay/);
  });

  test('fail the run when more than the declared faults break the bound', async () => {
    await expect(run(islands(['100ps', '101ps', '150ps']))).rejects.toThrow(
      /Assertion failed.*is 3 ticks ahead of '\w+\[2]'/,
    );
    expect(await run(islands(['100ps', '101ps', '150ps'], { faults: 1 }))).toBe(47);
    await expect(run(islands(['100ps', '101ps', '150ps', '50ps'], { faults: 1 }))).rejects.toThrow(
      'no 3 of the clocks',
    );
  });
});

describe('in simulation', () => {
  const design = between(2, () => 0);

  test.each(['cycle', 'timed'])('pins are held to the declaration on the %s engine', async (engine) => {
    const run = (ticks) => simulate(design, { clocks: withLead('a', 'b', ticks), engine }, (_, sim) => sim.tick(100));
    await run(2);
    await run(-2);
    await expect(run(-3)).rejects.toThrow(
      "the clock 'b' is 3 ticks ahead of 'a', but their skew is declared to be at most 2 ticks",
    );
  });

  test.each(['cycle', 'timed'])('listed edges repeat on the %s engine, also after a stop', (engine) => {
    const clock = { edges: ['2ns', '3ns', '7ns'], repeat: '10ns' };
    return simulate(
      between(undefined, () => 0),
      { clocks: { a: clock }, reset: 'manual', engine },
      async (_, sim) => {
        const next = () => sim.tick().then(() => Number(sim.now) / 1e6);
        expect([await next(), await next(), await next(), await next(), await next()]).toEqual([2, 3, 7, 12, 13]);
        sim.stopClock();
        await sim.wait('25ns');
        sim.startClock();
        expect([await next(), await next(), await next()]).toEqual([42, 43, 47]);
      },
    );
  });

  test.each([
    [{ frequency: '10ns', repeat: '10ns' }, 'needs edges and takes no frequency'],
    [{ edges: ['1ns', '9ns'], repeat: '8ns' }, 'that its edges take'],
  ])('a repeat that cannot be is refused: %j', (a, message) =>
    expect(simulate(design, { clocks: { a } }, () => undefined)).rejects.toThrow(message),
  );

  test("a pause of a clock does not widen the timed engine's window", () => {
    const sampling = between(undefined, ({ a, b }) => RegNext(a.in, { domain: b }));
    const clocks = { a: '10ns', b: { frequency: '10ns', stalls: [{ at: '45ns', for: '100ns' }] } };
    return simulate(sampling, { clocks, engine: 'timed', seed: 1 }, async ({ a, b }, sim) => {
      await sim.wait('100ns');
      a.in.set(255);
      await sim.tick(1, b);
      expect(b.out.get()).toBe(255);
    });
  });
});

describe('arbitrary clocks', () => {
  const names = ['p', 'q', 'r'];
  const Trio = Module('Trio', Object.fromEntries(names.map((name) => [name, Domain({})])), () => undefined);

  test.each([1, 3])('reach a skew of %i, and never pass it or their frequency', async (ticks) => {
    const leads = [];
    for (const clocks of fc.sample(skewedClocks(names, { ticks, frequency: '100MHz' }), { seed: 7, numRuns: 12 }))
      await simulate(Trio, { clocks, engine: 'timed' }, async (_, sim) => {
        const skew = monitorSkew(sim, ['p_clk', 'q_clk', 'r_clk']);
        for (const name of names) monitorPulses(sim, `${name}_clk`, { high: { min: '5ns' }, low: { min: '5ns' } });
        await sim.tick(200);
        leads.push(skew.lead);
      });
    expect(Math.max(...leads)).toBe(ticks);
  });

  test('keep a declared skew beside a slow clock that is free', async () => {
    const Mixed = Module('Mixed', { ...PORTS, c: Domain({}) }, ({ a, b }) => {
      declareSkew([a, b], { ticks: 4 });
      b.out.set(throughRing(a.in, a, b));
    });
    for (const options of fc.sample(clocking(Mixed, { stalls: true }), { seed: 8, numRuns: 30 })) {
      expect(Object.keys(options.clocks).sort()).toEqual(['a', 'b', 'c']);
      await simulate(Mixed, options, (_, sim) => sim.tick(400));
    }
  });

  test('find a ring that is one cell short, and shrink to one short lag', async () => {
    const ring = MultisyncRingBuffer({ precision: 2, depth: 4, unchecked: true });
    const property = fc.asyncProperty(clocking(ring, { waveforms: false }), (options) =>
      simulate(ring, options, (_, sim) => sim.tick(100)),
    );
    const { counterexample, errorInstance } = await fc.check(property, { seed: 9 });
    expect(errorInstance.message).toContain('overwritten before it is read');
    expect(counterexample[0].clocks.write.edges.length).toBeLessThanOrEqual(9);
  });
});

describe('an intent file', () => {
  const folder = makeFolder();
  afterAll(() => rmSync(folder, { recursive: true }));
  const save = (name, text) => {
    writeFileSync(join(folder, name), text);
    return join(folder, name);
  };
  const intentOf = (skews, more) => save('intent.json', JSON.stringify({ version: 1, skews, ...more }));

  test('declares a skew for a design in TypeScript', () => {
    const at = (ticks) => findingsOf(ringAt(undefined), { intent: intentOf([{ clocks: ['a', 'b_clk'], ticks }]) });
    expect([at(4), at(5)]).toMatchObject([[], [{ rule: 'skew-too-large' }]]);
    expect(() => at(0)).toThrow('ticks must be a whole number from 1');
  });

  test('and for a ring in Verilog, of registers or of a memory', async () => {
    const source = save(
      'ring.v',
      `module ring(input wclk, wrst, rclk, rrst_n, input [7:0] in, output reg [7:0] out, output reg one);
        reg [7:0] words [0:4];
        reg [4:0] bits, hot;
        reg [2:0] wp, rp;
        always @(negedge wclk) begin
          wp <= wrst ? 3 : wp == 4 ? 0 : wp + 1;
          words[wp] <= in;
          bits[wp] <= in[0];
        end
        always @(posedge rclk) begin
          if (!rrst_n) {rp, hot} <= 1; else {rp, hot} <= {rp == 4 ? 3'd0 : rp + 3'd1, hot[3:0], hot[4]};
          out <= words[rp];
          one <= |(bits & hot);
        end
      endmodule`,
    );
    const clocks = { wclk: { reset: 'wrst' }, rclk: { reset: 'rrst_n', activeLow: true } };
    const at = async (ticks) =>
      checkCrossings(
        await importVerilog(source, { intent: intentOf([{ clocks: ['wclk', 'rclk'], ticks }], { clocks }) }),
      );
    const safe = { form: 'bounded-skew', skew: { declared: 2, tolerated: 2 } };
    expect(await at(2)).toMatchObject({ findings: [], crossings: [safe, safe] });
    expect((await at(3)).findings.map(({ rule }) => rule)).toEqual(['skew-too-large', 'skew-too-large']);
  });
});
