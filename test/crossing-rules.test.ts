import { readFileSync } from 'node:fs';
import {
  assume,
  Async,
  BlackBox,
  Bool,
  declareRelated,
  dividedDomain,
  Domain,
  exempt,
  gatedDomain,
  Input,
  instance,
  Memory,
  Module,
  mux,
  Output,
  range,
  Reg,
  RegNext,
  requireRelated,
  UInt,
  waive,
  when,
  withDomain,
} from 'plesio';
import { checkCrossings, toSarif } from 'plesio/analysis';
import * as library from 'plesio/lib';
import { fromGray, synchronize, toGray } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { describe, expect, test } from 'vitest';
import { CROSSING_RULES } from '@plesio/hdl-core/internal';
import { held, TWINS, twoClocks } from './support/crossing-twins.js';
import { errorsIn } from './support/designs.js';

const rulesOf = (design, options) =>
  checkCrossings(design, options).findings.map(({ rule, severity }) => `${severity} ${rule}`);
const lineAt = ({ file, line }) => readFileSync(file, 'utf8').split('\n')[line - 1];
const WARNINGS = ['level-used-as-event', 'synchronizer-unmarked'];

describe.each(CROSSING_RULES)('%s', (rule) => {
  const [faulty, repaired] = [true, false].map((isFaulty) => twoClocks((io) => TWINS[rule](io, isFaulty)));

  test('is found, with both ends at lines of the user', () => {
    expect(new Set(rulesOf(faulty))).toEqual(new Set([`${WARNINGS.includes(rule) ? 'warning' : 'error'} ${rule}`]));
    for (const { message, hint, from, to, source } of checkCrossings(faulty).findings) {
      expect(message).toContain(`'${from.name}' (${from.domain})`);
      expect(hint).toMatch(new RegExp(Object.keys(library).join('|')));
      for (const place of [source, from.source, to.source]) expect(place.file).toMatch(/crossing-twins\.ts$/);
    }
  });

  test('is not found in the repaired twin', () => expect(rulesOf(repaired)).toEqual([]));
});

test('a finding inside a library block is shown where the user has called for it', () => {
  const [{ source, from }] = checkCrossings(twoClocks((io) => TWINS['multi-bit'](io, true))).findings;
  expect([lineAt(source), lineAt(from.source)]).toEqual([
    expect.stringContaining('synchronize(count)'),
    expect.stringContaining('const count = Reg'),
  ]);
});

test('the MTBF is that of the formula', () => {
  // exp((13.70 - 2.5) / 0.5) / (0.1 ns × 73 MHz × 100 MHz) is 7,305 s.
  const [{ message, hint }] = checkCrossings(twoClocks((io) => TWINS['mtbf-too-low'](io, true))).findings;
  expect([message, hint]).toEqual([
    expect.stringContaining('once in 2.03 hours'),
    expect.stringContaining('stages: 3'),
  ]);
});

test('the rules on rates follow the frequencies', () => {
  const narrow = twoClocks((io) => TWINS['pulse-too-narrow'](io, true));
  const at = (b) => rulesOf(narrow, { clocks: { b } });
  expect(['100MHz', '101MHz', '199MHz', '200MHz'].map(at)).toEqual([
    ['error pulse-too-narrow'],
    ['warning pulse-too-narrow'],
    ['warning pulse-too-narrow'],
    [],
  ]);
  const spaced = twoClocks((io) => TWINS['event-rate'](io, false));
  expect(['33MHz', '34MHz', '67MHz'].map((b) => rulesOf(spaced, { clocks: { b } }))).toEqual([
    ['error event-rate'],
    ['warning event-rate'],
    [],
  ]);
});

test('a declared spacing is asserted', async () => {
  const pulses = (gap) =>
    simulate(
      twoClocks((io) => TWINS['event-rate'](io, false)),
      {},
      async ({ a }, sim) => {
        for (const cycle of range(12)) {
          a.x.set(cycle % gap === 0);
          await sim.tick(1, a);
        }
      },
    );
  await pulses(3);
  await expect(pulses(2)).rejects.toThrow('less than 3 cycles apart');
});

test('derived and related clocks make no crossing, and a pin without a clock does', () => {
  const ports = { a: Domain({ x: Input(Bool) }), b: Domain({ y: Output(Bool) }), pin: Async(Input(Bool)) };
  const listed = (isRelated) =>
    checkCrossings(
      Module('Pair', ports, ({ a, b, pin }) => {
        if (isRelated) declareRelated(a, b);
        const sent = RegNext(a.x, { domain: a });
        const slowed = RegNext(sent, { domain: dividedDomain(a, 4), reset: false });
        const gated = RegNext(slowed, { domain: gatedDomain(a, a.x) });
        const taken = RegNext(gated.and(pin), { domain: b });
        b.y.set(taken.or(sent));
      }),
    ).crossings.map(({ from, to }) => `${from.domain}:${from.name} -> ${to.domain}:${to.name}`);
  expect(listed(false).sort()).toEqual(['a:gated -> b:taken', 'a:sent -> b:b_y', 'async:pin -> b:taken']);
  expect(listed(true)).toEqual(['async:pin -> a:taken']);
});

test('a module that needs related clocks does not make them so', () => {
  const ports = { a: Domain({ x: Input(Bool) }), b: Domain({ y: Output(Bool) }) };
  const Child = Module('Child', ports, ({ a, b }) => {
    requireRelated(a, b);
    b.y.set(RegNext(a.x, { domain: b }));
  });
  const Parent = (isRelated) =>
    Module('Parent', ports, ({ a, b }) => {
      if (isRelated) declareRelated(a, b);
      const child = instance(Child, { a, b });
      child.a.x.set(a.x);
      b.y.set(child.b.y);
    });
  expect([Child, Parent(true), Parent(false)].map((design) => rulesOf(design))).toEqual([
    [],
    [],
    ['error unrelated-clocks', 'error unsynchronized'],
  ]);
});

describe('a bus', () => {
  /** `next` gives the value that the bus takes when `x` is high. */
  const verdictOn = (width, next, reset = 0) => {
    const design = twoClocks((io) => {
      const bus = Reg(UInt(width), { domain: io.a, reset });
      withDomain(io.a, () => when(io.a.x, () => bus.set(next(bus, io))));
      return synchronize(bus).xorReduce();
    });
    return rulesOf(design).join() || checkCrossings(design).crossings[0].form;
  };
  const counting = (wrap) => (bus) => toGray(wrap(fromGray(bus)));

  test.each([2, 5, 16, 33, 64])('of %i bits that is decoded, counted and encoded is proved', (width) => {
    expect(
      verdictOn(
        width,
        counting((count) => count.add(1)),
      ),
    ).toBe('gray-bus');
    expect(
      verdictOn(
        width,
        counting((count) => count.add(2)),
      ),
    ).toBe('error multi-bit');
  });

  test('is judged by the states that it reaches', () => {
    const johnson = (bus) => bus.shl(1).or(bus.bit(5).not().resize(6));
    expect([verdictOn(6, johnson), verdictOn(6, johnson, 0b101)]).toEqual(['gray-bus', 'error multi-bit']);
    const between = (first, last) =>
      verdictOn(
        10,
        counting((count) => mux(count.eq(last), first, count.add(1))),
        first ^ (first >> 1),
      );
    expect([between(12, 1011), between(12, 1010)]).toEqual(['gray-bus', 'error multi-bit']);
  });

  test('that cannot be decided is a warning, and then an assertion', async () => {
    const far = counting((count) => mux(count.eq(3_000_000_000), 0, count.add(1)));
    expect(verdictOn(32, far)).toBe('warning multi-bit');

    const ports = { a: Domain({ code: Input(UInt(3)) }), b: Domain({ code: Output(UInt(3)) }) };
    const design = Module('Passing', ports, ({ a, b }) => b.code.set(synchronize(a.code, { domain: b })));
    expect(rulesOf(design)).toEqual(['warning multi-bit']);
    const drive = (codes) =>
      simulate(design, { clocks: { a: '100MHz', b: '100MHz' } }, async ({ a }, sim) => {
        for (const code of [0, 0, 0, ...codes]) {
          a.code.set(code);
          await sim.tick(1, a);
        }
      });
    await drive([1, 3, 2, 6]);
    await expect(drive([1, 3, 0])).rejects.toThrow(/'a_code' \(a\) is synchronized bit by bit.* from 011 to 000/);
  });

  test('is not blamed for inputs that an assumption rules out', () => {
    const loaded = (isAssumed) => (_, io) => {
      if (isAssumed) assume(io.a.y.not());
      return io.a.y.repeat(2);
    };
    expect([verdictOn(2, loaded(false)), verdictOn(2, loaded(true))]).toEqual(['error multi-bit', 'warning multi-bit']);
  });
});

describe('a waiver', () => {
  /** `x` goes straight into two registers. */
  const waived = (...waivers) =>
    checkCrossings(
      twoClocks((io) => {
        const flag = held(io, io.a.x);
        const one = RegNext(flag);
        const other = RegNext(flag);
        for (const [rule, to] of waivers)
          waive(rule, { from: flag, to: { one, other }[to] ?? to, reason: 'set once at start-up' });
        return one.concat(other);
      }),
    );
  const summary = ({ findings }) => findings.map(({ rule, to }) => `${rule} ${to?.name ?? ''}`.trim());

  test('covers one rule at one crossing', () => {
    expect(summary(waived())).toEqual(['unsynchronized one', 'unsynchronized other']);
    const report = waived(['unsynchronized', 'one']);
    expect(summary(report)).toEqual(['unsynchronized other']);
    expect(report.waived).toMatchObject([{ rule: 'unsynchronized', reason: 'set once at start-up' }]);
    expect(report.crossings.map(({ verdict }) => verdict)).toEqual(['waived', 'error']);
    expect(toSarif(report).runs[0].results.map(({ suppressions }) => suppressions?.[0].justification)).toEqual([
      undefined,
      'set once at start-up',
    ]);
  });

  test('is reported when it is stale', () => {
    const report = waived(['multi-bit', 'one'], ['unsynchronized', 'nowhere']);
    expect(summary(report)).toEqual(['unsynchronized one', 'unsynchronized other', 'stale-waiver', 'stale-waiver']);
    expect(lineAt(report.findings[2].source)).toContain('waive(rule');
  });

  test.each([
    [{ reason: ' ' }, 'unsynchronized', /reason must be some text/],
    [{ to: undefined }, 'unsynchronized', /to must be a signal/],
    [{}, 'everything', /rule must be one of/],
  ])('needs a rule, both ends and a reason', (changes, rule, message) => {
    const body = (io) => {
      waive(rule, { from: io.a.x, to: io.b.out, reason: 'why', ...changes });
      return io.a.x;
    };
    expect(errorsIn(() => twoClocks(body))[0].message).toMatch(message);
  });
});

test('an exemption is listed, is no waiver, and has its protocol watched', async () => {
  const design = twoClocks((io) => {
    const setting = held(io, io.a.x);
    const running = synchronize(held(io, io.a.y));
    const taken = RegNext(setting, { reset: false });
    exempt('unsynchronized', {
      from: setting,
      to: taken,
      reason: 'it changes only while idle',
      holds: running.not().or(taken.eq(setting)),
    });
    return taken.concat(running);
  });
  const { findings, waived, crossings } = checkCrossings(design);
  expect([findings, waived]).toEqual([[], []]);
  expect(crossings).toContainEqual(
    expect.objectContaining({ verdict: 'exempt', reason: 'it changes only while idle' }),
  );
  const change = (isRunning) =>
    simulate(design, {}, async ({ a, b }, sim) => {
      a.y.set(isRunning);
      await sim.tick(5, b);
      a.x.set(true);
      await sim.tick(5, b);
    });
  await change(false);
  await expect(change(true)).rejects.toThrow('it changes only while idle');
});

test('an exemption that names domains covers no other', () => {
  const rulesWith = (domainsOf) =>
    rulesOf(
      twoClocks((io) => {
        const setting = held(io, io.a.x);
        const taken = RegNext(setting, { reset: false });
        exempt('unsynchronized', { from: setting, ...domainsOf(io), reason: 'a strap', holds: taken.implies(setting) });
        return taken;
      }),
    );
  expect(rulesWith(({ a, b }) => ({ fromDomain: a, toDomain: b }))).toEqual([]);
  expect(rulesWith(({ b }) => ({ fromDomain: b }))).toEqual(['error unsynchronized']);
  expect(rulesWith(({ a }) => ({ toDomain: a }))).toEqual(['error unsynchronized']);
});

test('an exempt word needs no proof, and a plain Gray code is still told from others', () => {
  const verdictOf = (encode) =>
    checkCrossings(
      twoClocks((io) => {
        const count = Reg(UInt(2), { domain: io.a, reset: 0 });
        count.set(count.add(1));
        const seen = synchronize(RegNext(encode(count), { domain: io.a, reset: 0 }));
        exempt('multi-bit', { to: seen, reason: 'any mix will do', holds: seen.le(3) });
        return seen;
      }),
    ).crossings.map(({ verdict }) => verdict);
  expect([verdictOf(toGray), verdictOf((count) => count)]).toEqual([['safe'], ['exempt']]);
});

test("a block's exemption does not cover a parent that feeds it from the wrong domain", () => {
  const addressedFrom = (domainOf) =>
    twoClocks((io) => {
      const { client0, client1 } = instance(library.ArbitratedSharedMemory({ type: Bool, depth: 2 }), {
        arbiter: io.a,
        client0: io.a,
        client1: io.b,
      });
      const [inA, inB] = [io.a, io.b].map((domain) => RegNext(Bool.of(true), { domain, reset: false }));
      for (const input of ['want', 'write', 'writeData']) {
        client0[input].set(inA);
        client1[input].set(inB);
      }
      client0.address.set(inA.asUInt());
      client1.address.set((domainOf(io) === io.a ? inA : inB).asUInt());
      return client1.readData;
    });
  expect([rulesOf(addressedFrom((io) => io.b)), new Set(rulesOf(addressedFrom((io) => io.a)))]).toEqual([
    [],
    new Set(['error unsynchronized']),
  ]);
});

test('a bench without outputs, which only asserts, is judged and provoked like any design', async () => {
  const Bench = Module('Bench', { a: Domain({}), b: Domain({}) }, ({ a, b }) => {
    const count = Reg(UInt(4), { domain: a, reset: 0 });
    count.set(count.add(1));
    withDomain(b, () => {
      const seen = synchronize(count);
      assume(seen.sub(RegNext(seen, { reset: 0 })).lt(4), 'it counts up');
    });
  });
  expect(rulesOf(Bench)).toEqual(['error multi-bit']);
  const run = (metastability) =>
    simulate(Bench, { seed: 1, clocks: { a: '97MHz', b: '100MHz' }, metastability }, (_, sim) => sim.tick(5000, 'b'));
  await run(false);
  await expect(run(true)).rejects.toThrow('it counts up');
});

test('stages may share an enable, and a word that passes two such stages is still judged as a word', () => {
  const staged = (source, enables) =>
    twoClocks((io) => {
      const slow = Reg(UInt(2), { reset: 0 });
      slow.set(slow.add(1));
      const stage = (data, enable) => RegNext(data, { enable, attributes: { async_reg: 'true' } });
      return enables(slow, io).reduce(stage, source(io));
    });
  const flag = (io) => held(io, io.a.x);
  const word = (io) =>
    withDomain(io.a, () => {
      const count = Reg(UInt(4), { reset: 0 });
      when(io.a.x, () => count.set(count.add(1)));
      return count;
    });
  const shared = (slow) => [slow.eq(0), slow.eq(0)];
  const qualified = (_, io) => Array(2).fill(synchronize(flag(io)));

  expect(rulesOf(staged(flag, shared))).toEqual([]);
  expect(checkCrossings(staged(flag, shared)).crossings).toMatchObject([{ form: 'synchronizer', stages: 2 }]);
  expect(rulesOf(staged(flag, (slow) => [slow.eq(0), slow.eq(1)]))).toEqual(['error unsynchronized']);
  expect(rulesOf(staged(word, shared)).join()).toMatch(/error/);
  expect(checkCrossings(staged(word, qualified)).crossings.map(({ form }) => form)).toContain('qualified-data');
});

test('a foreign address, enable or content of a memory is found', () => {
  const withMemory = (use) =>
    rulesOf(twoClocks((io) => use(Memory(UInt(4), 2), held(io, io.a.x), RegNext(UInt(4).of(5)), io)));
  const reading = (write) => (memory, flag, word, io) => {
    write(memory, flag, word, io);
    return memory.readSync(0);
  };
  expect([
    withMemory(reading((memory, flag, word) => memory.write(flag, word))),
    withMemory(reading((memory, flag, word) => memory.write(0, word, { enable: flag }))),
    withMemory(reading((memory, flag, _, io) => memory.write(0, flag.resize(4), { domain: io.a }))),
    withMemory(reading((memory, flag, word) => memory.write(synchronize(flag), word))),
  ]).toEqual([...Array(3).fill(['error unsynchronized']), []]);
});

test('a black box is judged by the domains of its ports, and is a blind spot without them', () => {
  const Typed = BlackBox('Typed', { side: Domain({ in: Input(Bool), out: Output(Bool) }) });
  const through = (domainOf) =>
    twoClocks((io) => {
      const box = instance(Typed, { side: domainOf(io) });
      box.side.in.set(synchronize(held(io, io.a.x)));
      return box.side.out;
    });
  expect([rulesOf(through((io) => io.b)), new Set(rulesOf(through((io) => io.a)))]).toEqual([
    [],
    new Set(['error unsynchronized']),
  ]);

  const blind = twoClocks((io) => {
    const box = instance(BlackBox('Blind', { in: Input(Bool), out: Output(Bool) }), {});
    box.in.set(held(io, io.a.x));
    return RegNext(box.out);
  });
  expect(rulesOf(blind)).toEqual(['warning black-box']);
});
