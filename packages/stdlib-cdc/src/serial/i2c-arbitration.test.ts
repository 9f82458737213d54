import fc from 'fast-check';
import { connect, Domain, instance, Module } from 'plesio';
import { checkCrossings } from 'plesio/analysis';
import { I2cMaster, I2cPins } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { clocking, i2cSlave } from 'plesio/testing';
import { describe, expect, test } from 'vitest';
import {
  ADDRESS,
  QUICK,
  read,
  RESTART,
  run,
  START,
  STOP,
  TO_READ,
  TO_WRITE,
  write,
} from '../../../../test/support/i2c.js';

const side = () => {
  const { command, response } = I2cMaster().ports;
  return Domain({ command, response });
};
const pairOf = (first, second) =>
  Module('Pair', { a: side(), b: side(), i2c: I2cPins }, (io) => {
    for (const [domain, design] of [
      [io.a, first],
      [io.b, second],
    ]) {
      const master = instance(design, { domain });
      connect(domain.command, master.command);
      connect(master.response, domain.response);
      connect(master.i2c, io.i2c);
    }
  });

const PATIENT = { ...QUICK, busyTimeout: '100us' };
// Their starts take equally long, and their bits differ by a factor of four.
const Fast = I2cMaster({ ...PATIENT, busFrequency: '500kHz', conditionQuarters: 4 });
const Slow = I2cMaster({ ...PATIENT, busFrequency: '125kHz', conditionQuarters: 1 });
const PAIRS = { equal: pairOf(Fast, Fast), unequal: pairOf(Fast, Slow) };
const clocks = fc.record({
  seed: fc.nat(),
  clocks: fc.record({
    a: fc.constant('62.5ns'),
    b: fc.integer({ min: 61_500, max: 63_500 }).map((period) => `${period}ps`),
  }),
});

test.each(['equal', 'unequal'])('at %s rates, the lower byte wins undisturbed, and the loser owns nothing', (rates) =>
  fc.assert(
    fc.asyncProperty(clocks, fc.uniqueArray(fc.nat(255), { minLength: 2, maxLength: 2 }), (options, bytes) =>
      simulate(PAIRS[rates], options, async ({ a, b, i2c }) => {
        const slave = i2cSlave(i2c, { address: ADDRESS, stretches: [0, 0, 90] });
        const least = Math.min(...bytes);
        const outcomes = await Promise.all(
          [a, b].map((port, at) =>
            run(port, [START, TO_WRITE, write(bytes[at]), bytes[at] === least ? STOP : RESTART]),
          ),
        );
        const [won, lost] = [
          ['ack', 'stop'],
          ['send lost', 'restart illegal'],
        ];
        expect(outcomes).toEqual(bytes.map((byte) => ['start', 'ack', ...(byte === least ? won : lost)]));
        expect(slave.transfers).toEqual([{ direction: 'write', bytes: [least], end: 'stop' }]);
      }),
    ),
    { seed: 1, numRuns: 8 },
  ),
);

const CLOCKS = { clocks: { a: '62.5ns', b: '62.3ns' }, seed: 1 };

describe.each([
  ['equal', false],
  ['unequal', false],
  ['unequal', true],
])('at %s rates (swapped: %s)', (rates, isSwapped) => {
  const contest = (winning, losing) =>
    simulate(PAIRS[rates], CLOCKS, async ({ a, b, i2c }) => {
      const slave = i2cSlave(i2c, { address: ADDRESS, replies: [0x5a, 0xff] });
      const [winner, loser] = isSwapped ? [b, a] : [a, b];
      const [won, lost] = await Promise.all([run(winner, [START, ...winning]), run(loser, [START, ...losing])]);
      return [won.slice(2), lost.slice(2), slave.transfers.map(({ bytes }) => bytes)];
    });

  test('the reader that does not acknowledge loses', async () =>
    expect(await contest([TO_READ, read(true), read(false), STOP], [TO_READ, read(false)])).toEqual([
      [0x5a, 0xff, 'stop'],
      ['receive lost'],
      [[0x5a, 0xff]],
    ]));

  test.each([STOP, RESTART])('a $kind loses against a 0', async (command) =>
    expect(await contest([TO_WRITE, write(0x7f), STOP], [TO_WRITE, command])).toEqual([
      ['ack', 'stop'],
      [`${command.kind} lost`],
      [[0x7f]],
    ]),
  );
});

test('on any two clocks, each waits for the other and gets its turn', () => {
  // Each must keep scl high and low for long enough that the other sees it, at a sixteenth of the rate.
  const Wide = I2cMaster({ ...QUICK, busFrequency: '62.5kHz', busyTimeout: '1ms', commandTimeout: '1ms' });
  const Pair = pairOf(Wide, Wide);
  return fc.assert(
    fc.asyncProperty(clocking(Pair, { waveforms: false }), fc.nat(100), (options, delay) =>
      simulate(Pair, options, async ({ a, b, i2c }, sim) => {
        const slave = i2cSlave(i2c, { address: ADDRESS, domain: sim.cycles(a) > sim.cycles(b) ? a : b });
        const persist = async (port, byte) => {
          while ((await run(port, [START, TO_WRITE, write(byte), STOP], 200_000))[2] !== 'ack');
        };
        await Promise.all([persist(a, 1), sim.tick(delay, b).then(() => persist(b, 2))]);
        expect(slave.transfers.flatMap(({ bytes }) => bytes).sort()).toEqual([1, 2]);
      }),
    ),
    { seed: 1, numRuns: 4 },
  );
});

test('a master that starts right after a stop does not spoil it', () => {
  const Pair = pairOf(I2cMaster({ ...PATIENT, conditionQuarters: 1 }), Slow);
  return simulate(Pair, CLOCKS, async ({ a, b, i2c }, sim) => {
    const slave = i2cSlave(i2c, { address: ADDRESS });
    await run(b, [START]);
    await sim.tick(4);
    const outcomes = await Promise.all([run(b, [TO_WRITE, STOP]), run(a, [START, TO_WRITE, STOP])]);
    expect(outcomes).toEqual([
      ['ack', 'stop'],
      ['start', 'ack', 'stop'],
    ]);
    expect(slave.transfers).toHaveLength(2);
  });
});

test('another master may end any high time after 4 cycles, with sda changing at once, and let go after 6', () => {
  const design = I2cMaster({ ...PATIENT, busFrequency: '500kHz' });
  const highTimes = fc.array(fc.integer({ min: 4, max: 18 }), { minLength: 8, maxLength: 8 });
  return fc.assert(
    fc.asyncProperty(fc.boolean(), fc.nat(255), highTimes, fc.nat(), (sends, byte, highTimes, seed) =>
      simulate(design, { seed, metastability: { delays: 'one' } }, async (dut, sim) => {
        const { scl, sda } = dut.i2c;
        const put = (index) => (index < 8 && (byte >> (7 - index)) & 1 ? sda.release() : sda.drive(false));
        await run(dut, [START]);
        await sim.tick();
        put(0);
        const outcomes = sim.fork(() => run(dut, [sends ? write(byte) : read(true)]));
        for (const [index, cycles] of highTimes.entries()) {
          await sim.until(() => scl.get());
          await sim.tick(cycles);
          scl.drive(false);
          put(index + 1);
          await sim.tick(6);
          scl.release();
          scl.expect(false);
        }
        expect(await outcomes).toEqual([sends ? 'ack' : byte]);
      }),
    ),
    { seed: 1, numRuns: 40 },
  );
});

test('two masters on one bus and two clocks have no finding', () =>
  expect(checkCrossings(PAIRS.unequal).findings).toEqual([]));
