import { Bundle, connect, instance, Module, UInt } from 'plesio';
import {
  ByteEnableRam,
  PrefetchFifo,
  SimpleDualPortRam,
  StreamFifo,
  TrueDualPortByteEnableRam,
  TrueDualPortRam,
} from 'plesio/lib';
import { synthesize } from 'plesio/toolchain';
import { expect, test } from 'vitest';

const mapValues = (object, map) => Object.fromEntries(Object.entries(object).map(([key, value]) => [key, map(value)]));

const pinsOf = ({ ports }) => Object.fromEntries(Object.entries(ports).filter(([, { kind }]) => kind !== 'optional'));

/** Blocks on one clock, with all their pins brought out, so that one synthesis serves them all. */
const sideBySide = (blocks) =>
  Module(
    'SideBySide',
    mapValues(blocks, (block) => Bundle(pinsOf(block))),
    (io) => {
      for (const [name, block] of Object.entries(blocks)) {
        const placed = instance(block, { name });
        for (const port of Object.keys(pinsOf(block))) connect(io[name][port], placed[port]);
      }
    },
  );

test('each RAM and FIFO of 16 kbit takes one block of an ECP5', async () => {
  const words = { type: UInt(16), depth: 1024 };
  const blank = { ...words, init: 'none' };
  const design = sideBySide({
    simple: SimpleDualPortRam({ ...words, init: [1, 2, 3] }),
    bytes: ByteEnableRam({ ...blank, readDuringWrite: 'write-first' }),
    // The style makes Yosys fail at once where it would otherwise spend minutes on flip-flops.
    twoPorts: TrueDualPortRam({ ...blank, ramStyle: 'block' }),
    twoBytePorts: TrueDualPortByteEnableRam({ ...blank, ramStyle: 'block' }),
    stream: StreamFifo(words),
    prefetch: PrefetchFifo({ ...words, depth: 1027 }),
  });
  expect((await synthesize(design, { target: 'ecp5' })).cells.DP16KD).toBe(6);
});

test('on two clocks, the watch for collisions costs no flip-flop', async () => {
  const ram = TrueDualPortRam({ depth: 2048, init: 'none', dualClock: true });
  const { cells } = await synthesize(ram, { target: 'ecp5' });
  expect([cells.DP16KD, cells.TRELLIS_FF]).toEqual([1, undefined]);
});
