import { Bool, Input, Module, Output, range, UInt } from 'plesio';
import { SpiMaster, SpiPins } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { send, spiSlave } from 'plesio/testing';
import { expect, test } from 'vitest';

const CLOCK = { clock: '100MHz' };

/** A master whose pins the testbench moves. */
const Puppet = Module('Puppet', { levels: Input(UInt(4)), spi: SpiPins(2) }, ({ levels, spi }) => {
  spi.sck.set(levels.bit(0));
  spi.mosi.set(levels.bit(1));
  spi.csN.set([levels.bit(2).not(), levels.bit(3).not()]);
});
const [SCK, MOSI, SELECT, OTHER] = [1, 2, 4, 8];

/** The steps that send these bits in mode 0. */
const clocked = (bits) => [...bits].flatMap((bit) => [0, SCK].map((sck) => SELECT | (bit * MOSI) | sck));
const frame = (bits) => [SELECT, ...clocked(bits), SELECT, 0];

const play = (steps, options) =>
  simulate(Puppet, CLOCK, async (dut, sim) => {
    const slave = spiSlave(dut.spi, { width: 4, ...options });
    let heard = '';
    for (const step of steps) {
      if (step & SCK) heard += Number(dut.spi.miso.get());
      dut.levels.set(step);
      await sim.tick(2);
    }
    return { ...slave, heard };
  });

test('it records words by frame, and loses no reply between frames', async () => {
  const steps = [...frame('00011100'), ...frame('1010')];
  expect(await play(steps, { replies: [8, 3, 13] })).toEqual({
    words: [1, 12, 10],
    frames: [[1, 12], [10]],
    heard: '100000111101',
  });
  expect(await play(steps, { replies: [8, 3, 13], bitOrder: 'lsbFirst' })).toMatchObject({
    words: [8, 3, 5],
    heard: '000111001011',
  });
});

test('it ignores the frames of another slave', async () =>
  expect(await play(frame('0101'), { slave: 1 })).toEqual({ words: [], frames: [], heard: '0000' }));

test('a generator can answer the word before, of any width', () =>
  simulate(SpiMaster({ type: UInt(64) }), CLOCK, async (dut, sim) => {
    function* echo() {
      for (;;) yield slave.words.at(-1) ?? 0;
    }
    const slave = spiSlave(dut.spi, { width: 64, replies: echo() });
    const words = range(2).map((index) => 2n ** 63n + BigInt(index));
    await send(
      dut.request,
      words.map((data) => ({ slave: 0, data })),
    );
    await sim.until(() => dut.response.valid.get());
    expect([slave.words, dut.response.data.getBig()]).toEqual([words, words[0]]);
  }));

test('it works on four loose ports', () => {
  const ports = { go: Input(Bool), cs: Output(Bool), low: Output(Bool), back: Input(Bool) };
  const Loose = Module('Loose', ports, (io) => {
    io.cs.set(io.go.not());
    io.low.set(false);
  });
  return simulate(Loose, CLOCK, async (dut, sim) => {
    spiSlave({ sck: dut.low, mosi: dut.low, miso: dut.back, csN: dut.cs }, { outputDelay: '25ns' });
    dut.go.set(true);
    await sim.tick(3);
    dut.back.expect(false);
    await sim.tick();
    dut.back.expect(true);
  });
});

test.each([
  ['the select rose after 3 of the 4 bits of a word', frame('101'), {}],
  ['the select fell while sck was not at rest. In mode 2 it rests high', [SELECT], { mode: 2 }],
  ['the select fell while sck was not at rest. In mode 0 it rests low', [SELECT | SCK], {}],
  ['the select rose while sck was not at rest', [SELECT, ...clocked('1010'), 0], {}],
  ['mosi changed at the edge of sck that samples it in mode 1. Is the master in mode 0?', frame('0110'), { mode: 1 }],
  ['slave 1 is selected too', [SELECT, SELECT | OTHER], {}],
])('it reports that %s', async (message, steps, options) => {
  await expect(play(steps, options)).rejects.toThrow(`SPI slave 0 on 'spi.sck': ${message}`);
  await expect(play(steps, { ...options, protocol: false })).resolves.toBeDefined();
});

test.each([
  [{ replies: [1] }, 'has no reply left for word 2'],
  [{ replies: [16] }, 'cannot reply 16, which is no word of 4 bits'],
  [{ replies: 5 }, 'takes a list of replies, not 5'],
  [{ slave: 2 }, 'slave must be a whole number from 0 to 1'],
  [{ mode: 4 }, 'mode must be one of'],
  [{ outputDelay: 5 }, 'outputDelay 5 has no unit'],
  [{ cpol: 1 }, "spiSlave has no option 'cpol'"],
])('it refuses %o', (options, message) => expect(play(frame('00000000'), options)).rejects.toThrow(message));
