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

const flipFlops = (cells) =>
  Object.entries(cells).reduce((sum, [type, count]) => sum + (/^SB_DFF|_FF$/.test(type) ? count : 0), 0);

test('on an iCE40, each RAM and FIFO of 4 kbit takes one block', async () => {
  const words = { type: UInt(16), depth: 256 };
  const { cells } = await synthesize(
    sideBySide({
      simple: SimpleDualPortRam({ ...words, init: [1, 2, 3] }),
      bytes: ByteEnableRam({ ...words, init: 'none', readDuringWrite: 'write-first' }),
      stream: StreamFifo(words),
      prefetch: PrefetchFifo({ ...words, depth: 259 }),
    }),
  );
  expect(cells.SB_RAM40_4K).toBe(4);
  expect(flipFlops(cells)).toBeLessThan(300);
});

test('on an ECP5, so does each true dual-port RAM of 16 kbit', async () => {
  // The style makes Yosys fail at once where it would otherwise spend minutes on flip-flops.
  const words = { type: UInt(16), depth: 1024, init: 'none', ramStyle: 'block' };
  const design = sideBySide({ whole: TrueDualPortRam(words), bytes: TrueDualPortByteEnableRam(words) });
  expect((await synthesize(design, { target: 'ecp5' })).cells.DP16KD).toBe(2);
});

test('on two clocks, the watch for collisions costs no flip-flop', async () => {
  const ram = TrueDualPortRam({ depth: 2048, init: 'none', dualClock: true });
  const { cells } = await synthesize(ram, { target: 'ecp5' });
  expect([cells.DP16KD, flipFlops(cells)]).toEqual([1, 0]);
});
