import { Bool, concat, Domain, Input, Module, Output, range, Reg, RegNext, UInt, when } from 'plesio';
import {
  buildFaultDictionary,
  diagnosticResolution,
  generateCrossingTests,
  injectCrossingFault,
  insertScan,
} from 'plesio/dft';
import { describe, expect, test } from 'vitest';
import { Random } from '@plesio/sim/internal';
import { Courier, Reference } from '../../../../studies/crossing-faults/circuits.js';
import { allBits, referenceKit, responsesOf } from '../../../../test/support/dft.js';
import { simulatePatterns } from '../diagnosis/dictionary.js';
import { searchesOf } from './generate.js';

const textOf = ({ state, inputs }) => state + inputs.join('');

describe('the reference circuit', () => {
  test.each([
    ['equal clocks', { a: '1ns', b: '1ns' }, [3, 3]],
    ['a receiver twice as fast', { a: '2ns', b: '1ns' }, [2, 4]],
  ])('has the same counts with %s', async (_, clocks, pulses) => {
    const { tests } = await referenceKit(clocks);
    const meeting = range(4).map((fault) => [...new Set(tests.patternsOf(fault).map(textOf))].sort());
    expect(meeting.map((each) => each.length)).toEqual([32, 32, 32, 32]);
    expect(meeting.map(([lowest]) => lowest)).toEqual(['001000001', '000000001', '000000001', '000000001']);
    expect(tests.patterns.map((pattern) => pattern.pulses)).toEqual([pulses, pulses]);
    const all = allBits(9).map((bits) => ({ pulses, state: bits.slice(0, 8), inputs: [bits[8]] }));
    const failing = simulatePatterns(tests.design, all, searchesOf(tests).paths).flatMap((each) => each.failing);
    expect(range(4).map((fault) => failing.filter((each) => each === fault).length)).toEqual([96, 192, 96, 96]);
  });

  test('answers through its chain as its table says, and only once the last pulse is given', async () => {
    const { scanned, tests, dictionary } = await referenceKit();
    expect(scanned.chain.map(({ name }) => name).join(' ')).toBe('s0 s1 s2 r0 r1 r2 r3 y');
    const answers = [];
    for (const [index, { from, to, edge }] of tests.faults.entries()) {
      const pattern = { pulses: [3, 3], state: index === 0 ? '00100000' : '00000000', inputs: ['1'] };
      const patterns = [pattern, { ...pattern, pulses: [2, 2] }];
      const [good, early] = await responsesOf(scanned, patterns);
      const [bad, badEarly] = await responsesOf(injectCrossingFault(scanned, { from, to, edge }), patterns);
      answers.push(`${good.state} ${bad.state}`);
      expect(badEarly).toEqual(early);
    }
    expect(answers).toEqual(['11110001 11100001', '01111110 01110110', '01111110 01111010', '01111110 01111100']);
    expect(diagnosticResolution(scanned, dictionary)).toEqual({ classes: [1, 1, 2, 2], expectation: 1.5 });
  });

  test('has no test with a sender four times as fast', async () => {
    const { tests } = await referenceKit({ a: '1ns', b: '4ns' });
    expect(tests.faults.map(({ verdict }) => verdict)).toEqual(Array(4).fill('untestable'));
  });
});

describe('the verdicts equal exhaustive search', () => {
  const [SENDERS, SIZE, CIRCUITS] = [4, 7, 8];
  const OPERATORS = { and: (a, b) => a & b, or: (a, b) => a | b, xor: (a, b) => a ^ b };

  /** A leaf is a flip-flop or, as `SIZE`, the input. */
  function expressionOf(random, depth) {
    const draw = (count) => random.uint32() % count;
    if (depth === 0 || draw(4) === 0) return { leaf: draw(SIZE + 1), inverts: draw(2) };
    return { operator: Object.keys(OPERATORS)[draw(3)], parts: [0, 1].map(() => expressionOf(random, depth - 1)) };
  }
  const valueOf = ({ leaf, inverts, operator, parts }, bits) =>
    parts ? OPERATORS[operator](...parts.map((part) => valueOf(part, bits))) : bits[leaf] ^ inverts;
  const signalOf = ({ leaf, inverts, operator, parts }, bits) =>
    parts ? signalOf(parts[0], bits)[operator](signalOf(parts[1], bits)) : inverts ? bits[leaf].not() : bits[leaf];

  function eventsOf(sender, receiver) {
    if (sender === receiver) return ['SR', 'SR', 'SR'];
    return sender > receiver
      ? ['SR', ...Array(sender / receiver - 1).fill('R'), 'SR', 'R']
      : ['SR', ...Array(receiver / sender - 2).fill('S'), 'S', 'R'];
  }

  function isTestable(circuit, from, to, level, periods) {
    const sideOf = (flipFlop) => Number(flipFlop >= SENDERS);
    const events = eventsOf(periods[sideOf(from)], periods[sideOf(to)]);
    return allBits(SIZE + 1).some((text) => {
      const states = [Array.from(text, Number)];
      for (const event of events) {
        const now = states.at(-1);
        states.push(
          now.map((bit, at) =>
            at < SIZE && event.includes(sideOf(at) === sideOf(from) ? 'S' : 'R') ? valueOf(circuit[at], now) : bit,
          ),
        );
      }
      const [launched, captured] = states.splice(-2);
      const held = launched[to];
      const rests = states.every((state) => state[from] !== level && state[to] === held);
      return (
        rests &&
        launched[from] === level &&
        captured[to] !== held &&
        valueOf(circuit[to], launched.with(from, 1 - level)) === held
      );
    });
  }

  test.each([
    [1, 1],
    [1, 2],
    [3, 1],
  ])('with periods of %i and %i', async (...periods) => {
    const random = new Random(7, periods[0] + 4 * periods[1]);
    const circuits = range(CIRCUITS).map(() => range(SIZE).map(() => expressionOf(random, 2)));
    const [a, b] = periods.map((period) => ({ frequency: `${period}ns`, reset: 'none' }));
    const ports = { a: Domain({ x: Input(UInt(CIRCUITS)) }, a), b: Domain({ all: Output(UInt(SIZE * CIRCUITS)) }, b) };
    const design = Module('Random', ports, (io) => {
      const all = circuits.flatMap((circuit, index) => {
        const own = range(SIZE).map((at) => Reg(Bool, { domain: at < SENDERS ? io.a : io.b, name: `f${index}_${at}` }));
        own.forEach((flipFlop, at) => flipFlop.set(signalOf(circuit[at], [...own, io.a.x.bit(index)])));
        return own;
      });
      io.b.all.set(concat(...all));
    });
    const { faults, coverage } = await generateCrossingTests(insertScan(design), { patternsPerFault: 1 });
    const verdicts = new Map(faults.map(({ from, to, edge, verdict }) => [`${from} ${to} ${edge}`, verdict]));
    for (const [index, circuit] of circuits.entries())
      for (const [from, to] of range(SIZE).flatMap((first) => range(SIZE).map((second) => [first, second])))
        for (const [level, edge] of from < SENDERS === to < SENDERS ? [] : ['fall', 'rise'].entries()) {
          const name = `f${index}_${from} f${index}_${to} ${edge}`;
          expect(verdicts.get(name) ?? 'untestable', name).toBe(
            isTestable(circuit, from, to, level, periods) ? 'detected' : 'untestable',
          );
        }
    expect(Math.min(coverage.crossings.detected, coverage.crossings.untestable)).toBeGreaterThan(20);
  });
});

test('the solver finds a needle, proves a constant sender untestable, and gives up on what is too hard', async () => {
  const ports = {
    a: Domain({ key: Input(UInt(48)), p: Input(UInt(7)), q: Input(UInt(7)) }),
    b: Domain({ out: Output(UInt(3)) }),
  };
  const design = Module('Lock', ports, ({ a, b }) => {
    const senders = { opened: a.key.eq(0x9e3779b97f4a), stuck: Bool.of(false), odd: a.p.mul(a.q).ne(a.q.mul(a.p)) };
    const sent = Object.entries(senders).map(([name, level]) =>
      RegNext(RegNext(level, { domain: a }), { domain: a, name }),
    );
    b.out.set(RegNext(concat(...sent.reverse()), { domain: b }));
  });
  const { faults, patterns, coverage } = await generateCrossingTests(insertScan(design), {
    edges: 'rise',
    conflicts: 20,
    inputs: 'perFrame',
  });
  const held = await generateCrossingTests(insertScan(design), { edges: 'rise', conflicts: 20 });
  for (const each of [faults, held.faults])
    expect(each.map(({ from, verdict }) => `${from} ${verdict}`)).toEqual([
      'opened detected',
      'stuck untestable',
      'odd aborted',
    ]);
  expect(coverage.crossings.coverage).toBe(0.5);
  expect(patterns[0].inputs).toHaveLength(3);
  expect(held.patterns[0].inputs[0]).toContain([...(0x9e3779b97f4a).toString(2)].reverse().join(''));
});

test('inputs that change at speed test a sender that held inputs cannot', async () => {
  const design = insertScan(
    Module(
      'Direct',
      { a: Domain({ x: Input(Bool), y: Input(Bool) }, { reset: 'none' }), b: Domain({ out: Output(Bool) }) },
      ({ a, b }) => {
        const sent = Reg(Bool, { domain: a });
        when(a.y, () => sent.set(a.x));
        b.out.set(RegNext(sent, { domain: b }));
      },
    ),
  );
  expect((await generateCrossingTests(design)).coverage.crossings).toMatchObject({ detected: 0, untestable: 2 });
  const { faults, patternsOf } = await generateCrossingTests(design, { inputs: 'perFrame', patternsPerFault: 1 });
  const [{ from, to, edge }] = faults;
  expect(await responsesOf(injectCrossingFault(design, { from, to, edge }), patternsOf(0))).not.toEqual(
    await responsesOf(design, patternsOf(0)),
  );
});

test('fault simulation agrees with the chain, where crossings pass through logic', async () => {
  const design = insertScan(Courier({ a: '1ns', b: '3ns' }));
  const tests = await generateCrossingTests(design);
  const { entries, faults } = buildFaultDictionary(tests, { faultSimulation: true });
  const good = await responsesOf(design, entries);
  expect(good).toEqual(simulatePatterns(design, entries).map(({ response }) => response));
  expect(faults.length).toBeGreaterThan(5);
  for (const [index, { from, to, edge }] of faults.entries()) {
    const chip = injectCrossingFault(design, { from, to, edge });
    const fails = (await responsesOf(chip, entries)).map((response, place) => response.state !== good[place].state);
    expect(fails).toEqual(entries.map((entry) => entry.faults.includes(index)));
    const compact = simulatePatterns(design, tests.patterns).map(({ response }) => response);
    expect(await responsesOf(chip, tests.patterns)).not.toEqual(compact);
  }
});

test('a ratio that is no integer is refused at the crossing, with one that would do', async () => {
  const refusal = generateCrossingTests(insertScan(Reference({ a: '4ns', b: '10ns' })));
  await expect(refusal).rejects.toThrow(/circuits\.ts:\d+[^]*ratio 2\.5, which is no integer[^]*b=12ns/);
  await expect(generateCrossingTests(insertScan(Reference({ a: '1ns', b: '65ns' })))).rejects.toThrow('at most 64');
});
