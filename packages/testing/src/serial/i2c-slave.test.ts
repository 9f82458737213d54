import { Input, Module, UInt } from 'plesio';
import { I2cPins, SplitI2cPins } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { i2cSlave } from 'plesio/testing';
import { describe, expect, test } from 'vitest';

const CLOCK = { clock: '10MHz' };

/** Masters whose pins the testbench moves: bit 1 pulls scl low, and bit 0 sda. */
const PUPPETS = {
  openDrain: Module('Puppet', { pulls: Input(UInt(2)), i2c: I2cPins }, ({ pulls, i2c }) => {
    i2c.scl.drive(false, pulls.bit(1));
    i2c.sda.drive(false, pulls.bit(0));
  }),
  split: Module('Puppet', { pulls: Input(UInt(2)), i2c: SplitI2cPins }, ({ pulls, i2c }) => {
    i2c.scl.pullLow.set(pulls.bit(1));
    i2c.sda.pullLow.set(pulls.bit(0));
  }),
};

/** A start, a repeated start, a stop, two bits, and a 1 that comes only as scl rises. */
const STEPS = { S: [1, 3], R: [2, 0, 1, 3], P: [3, 1, 0], 0: [3, 1, 3], 1: [2, 0, 2], '^': [3, 0, 2], ' ': [] };
const [WRITE, READ] = ['1010000 0 1', '1010000 1 1'];

/** Gives back the script with each bit as it was on the bus, and the cycles for which scl was stretched. */
const playOn = (pins, script, attach, cycles = () => 2) =>
  simulate(PUPPETS[pins], CLOCK, async ({ pulls, i2c }, sim) => {
    const [scl, sda] = [i2c.scl, i2c.sda].map((line) => line.in ?? line);
    const slaves = attach(i2c);
    let [heard, stretched, steps] = ['', 0, 0];
    for (const letter of script) {
      let shown = letter;
      for (const step of STEPS[letter]) {
        pulls.set(step);
        await sim.tick(cycles(steps++));
        for (; step < 2 && !scl.get(); stretched++) await sim.tick();
        if (step < 2 && '01'.includes(letter)) shown = Number(sda.get());
      }
      heard += shown;
    }
    return { heard, stretched, slaves };
  });

const play = (script, options, cycles) =>
  playOn('openDrain', script, (i2c) => i2cSlave(i2c, { address: 0x50, ...options }), cycles);

describe.each(['openDrain', 'split'])('on %s pins', (pins) => {
  test('two slaves answer their own addresses, and a generator answers what was written', async () => {
    const script = `S ${WRITE} 00000101 1 R ${READ} 11111111 0 11111111 1 P S 1010001 0 1 00001111 1 P S 0000111 0 1 P`;
    const { heard, slaves } = await playOn(pins, script, (i2c) => {
      function* counting() {
        for (let [next] = first.transfers[0].bytes; ; next++) yield next;
      }
      const first = i2cSlave(i2c, { address: 0x50, replies: counting() });
      return [first, i2cSlave(i2c, { address: 0x51, acknowledge: (byte) => byte !== 15 })];
    });
    expect(heard).toBe(
      'S 1010000 0 0 00000101 0 R 1010000 1 0 00000101 0 00000110 1 P S 1010001 0 0 00001111 1 P S 0000111 0 1 P',
    );
    expect(slaves.map(({ transfers }) => transfers)).toEqual([
      [
        { direction: 'write', bytes: [5], end: 'restart' },
        { direction: 'read', bytes: [5, 6], end: 'stop' },
      ],
      [{ direction: 'write', bytes: [15], end: 'stop' }],
    ]);
  });

  test('it stretches during an address, and then only if that is its own', async () => {
    const stretchedAt = async (address) => {
      const attach = (i2c) => i2cSlave(i2c, { address, stretches: [15] });
      return (await playOn(pins, `S ${WRITE} 00000000 1 P`, attach)).stretched;
    };
    // The puppet spends five cycles of each stretch on its own steps.
    expect([await stretchedAt(0x50), await stretchedAt(0x51)]).toEqual([19 * 10, 8 * 10]);
  });
});

test.each([
  ['a stop came in bit 4 of a byte. sda may change only while scl is low', 'S 101 P'],
  ['a start came in bit 2 of a byte', `S ${WRITE} 1 R`],
  ['sda changed as scl rose', 'S 10^'],
  [
    'a stop came while the slave was sending. End a read with a byte that is not acknowledged',
    `S ${READ} 11111111 0 P`,
  ],
  ['the master reads on after a byte that it did not acknowledge', `S ${READ} 11111111 1 1`],
  ['sda was pulled low in bit 3 of a byte that the slave was sending', `S ${READ} 110`],
])('it reports that %s', async (message, script) => {
  await expect(play(script)).rejects.toThrow(`I2C slave 0x50 on 'i2c.scl': ${message}`);
  await expect(play(script, { protocol: false })).resolves.toBeDefined();
});

describe('with a speed', () => {
  const SCRIPT = `S ${WRITE} R P S`;

  test.each([
    ['the hold time of a start was 100 ns', 600, [0]],
    ['the low time of scl was 200 ns', 1300, [1, 2]],
    ['the high time of scl was 100 ns', 600, [3]],
    ['the setup time of a repeated start was 100 ns', 600, [30]],
    ['the setup time of a stop was 100 ns', 600, [34]],
    ['the free time before a start was 100 ns', 1300, [35]],
  ])('it reports that %s', (message, least, hurried) =>
    expect(play(SCRIPT, { speed: 'fast' }, (step) => (hurried.includes(step) ? 1 : 13))).rejects.toThrow(
      `${message}, and the speed 'fast' needs ${least < 1000 ? `${least} ns` : `${least / 1000} us`}.`,
    ),
  );

  test('the least times themselves pass', async () => {
    expect((await play(SCRIPT, { speed: 'fast' }, () => 13)).slaves.transfers).toHaveLength(1);
  });
});

test.each([
  [{ replies: [] }, 'has no reply left, and the master reads on'],
  [{ replies: [256] }, 'cannot reply 256, which is no word of 8 bits'],
  [{ address: 0xa0 }, 'address must be a whole number from 0 to 127'],
  [{ stretches: 5 }, 'stretches must be a list'],
  [{ stretches: [-1] }, 'Each of stretches must be a whole number'],
  [{ acknowledge: false }, 'acknowledge must be a function'],
  [{ speed: '100kHz' }, 'speed must be one of'],
])('it refuses %o', (options, message) => expect(play(`S ${READ}`, options)).rejects.toThrow(message));
