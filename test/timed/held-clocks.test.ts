import {
  Async,
  Bool,
  clockedBy,
  dividedDomain,
  elaborate,
  exempt,
  Input,
  instance,
  Module,
  Output,
  Reg,
  UInt,
} from 'plesio';
import { checkCrossings } from 'plesio/analysis';
import { FaultTolerantClockNetwork, RedundantCrystalClock } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { expect, test } from 'vitest';

const Darts = FaultTolerantClockNetwork();
const PORTS = { reset: Async(Input(UInt(5))), other: Async(Input(Bool)), count: Async(Output(UInt(8))) };

const chip = (domainOf, Network = Darts) =>
  Module('Chip', PORTS, (io) => {
    const network = instance(Network);
    network.reset.set(io.reset.resize(Network === Darts ? 5 : 4));
    network.crystals?.set(io.other.asUInt().repeat(4));
    const count = Reg(UInt(8), { reset: 0, domain: domainOf(network.clocks.bit(1), io) });
    count.set(count.add(1));
    io.count.set(count);
  });
const own = (clock, { reset }) => clockedBy(clock, { resetWhen: reset.bit(1) });
const Counting = chip(own);
const findingsOf = (design) => checkCrossings(design).findings.map(({ rule, from }) => `${rule} ${from.name}`);

test("a node's reset needs no synchronizer on that node's clock", () => {
  for (const design of [Counting, chip(own, RedundantCrystalClock())])
    expect(checkCrossings(design)).toMatchObject({ findings: [], waived: [], crossings: [{ verdict: 'exempt' }] });
});

test.each([
  [
    'the other edge and level',
    (clock, io) => clockedBy(clock, { edge: 'falling', reset: 'async-low', resetWhen: io.reset.bit(1) }),
    [],
  ],
  ['a divided clock', (clock, io) => dividedDomain(own(clock, io), 2), []],
  ["another node's reset", (clock, io) => clockedBy(clock, { resetWhen: io.reset.bit(2) }), ['reset-release reset']],
  [
    'the inverted reset',
    (clock, io) => clockedBy(clock, { resetWhen: io.reset.bit(1).not() }),
    ['reset-release reset'],
  ],
  [
    'a second reset',
    (clock, io) => clockedBy(clock, { resetWhen: io.reset.bit(1).or(io.other) }),
    ['reset-release other'],
  ],
  ['another clock', (_, io) => own(io.other, io), ['reset-release reset']],
])('only that reset and that clock are exempt: %s', (_, domainOf, findings) =>
  expect(findingsOf(chip(domainOf))).toEqual(findings),
);

const resetAgain = (length, seed) =>
  simulate(Counting, { seed, delays: 'typical' }, async (dut, sim) => {
    await sim.edge('network.clocks[1]', 'rising', 3);
    dut.reset.set(31);
    await sim.wait(length);
    dut.reset.set(0);
    await sim.edge('network.clocks[1]', 'rising', 2);
    return dut.count.get();
  });

test('no register misses the end of a later reset, however long the clock has stood still', async () => {
  for (const seed of [1, 2, 3, 4, 5, 6]) expect(await resetAgain('100ns', seed)).toBe(2);
});

test('a reset that ends before the clocks are at rest fails the run', () =>
  expect(resetAgain('20ps', 1)).rejects.toThrow("a node's reset lasts until its clock is at rest"));

test.each([
  ['unsynchronized', own, "for the rule 'reset-release' alone"],
  ['reset-release', (clock) => clockedBy(clock), 'has no reset'],
])('a bad releaseOf is refused: %#', (rule, domainOf, message) => {
  const design = chip((clock, io) => {
    exempt(rule, { releaseOf: domainOf(clock, io), reason: 'held', holdsAlways: io.other });
    return own(clock, io);
  });
  expect(() => elaborate(design)).toThrow(message);
});
