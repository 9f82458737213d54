import { connect, Flipped, Module, RegNext } from 'plesio';
import { Axi4 } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { axiMonitor } from 'plesio/testing';
import { expect, test } from 'vitest';

const Bus = Axi4({ dataWidth: 128, idWidth: 2 });
const Wires = Module('Wires', { from: Flipped(Bus), to: Bus }, (io) => {
  connect(io.from, io.to);
  // Gives the module a clock and a reset.
  RegNext(io.from.aw.valid, { reset: false });
});

const REQUEST = { id: 0, addr: 0, len: 0, size: 4, burst: 'incr', lock: false, cache: 0, prot: 0 };
const USUAL = {
  aw: REQUEST,
  w: { data: 0, strb: 1, last: true },
  b: { id: 0, resp: 'okay' },
  ar: REQUEST,
  r: { id: 0, data: 0, resp: 'okay', last: true },
};
const CHANNELS = Object.keys(USUAL);

/** Each step is one cycle, and has what each channel offers. That is taken, unless it is `stalled`. */
const play = (steps, options = {}, after = () => undefined) =>
  simulate(Wires, { clock: '100MHz' }, async (dut, sim) => {
    const seen = axiMonitor(dut.to, options);
    for (const { reset, ...step } of [...steps, {}]) {
      if (reset !== undefined) sim.setReset(reset);
      for (const channel of CHANNELS) {
        const [source, sink] = channel === 'b' || channel === 'r' ? [dut.to, dut.from] : [dut.from, dut.to];
        const { stalled = false, ...fields } = step[channel] ?? {};
        source[channel].valid.set(channel in step);
        source[channel].data.set({ ...USUAL[channel], ...fields });
        sink[channel].ready.set(!stalled);
      }
      await sim.tick();
    }
    return after(seen);
  });

const STALLED = { stalled: true };
const MORE = { last: false };
const OPENED = { aw: {}, w: {}, ar: {} };
const repeat = (count, step) => Array(count).fill(step);

test.each(CHANNELS)('an offer on %s must stay as it is', async (channel) => {
  const stalled = [OPENED, { [channel]: STALLED }];
  const other = channel === 'w' || channel === 'r' ? { data: 1 } : channel === 'b' ? { resp: 'slverr' } : { addr: 16 };
  await play([...stalled, { [channel]: {} }], {}, (seen) => expect(seen.stalls[channel]).toBe(1));
  await expect(play(stalled)).rejects.toThrow(new RegExp(`'to.${channel}'.* was withdrawn before`));
  await expect(play([...stalled, { [channel]: other }])).rejects.toThrow(
    new RegExp(`'to.${channel}'.* was changed to`),
  );
});

test.each(CHANNELS)('%s must fall silent in reset', async (channel) => {
  await play([OPENED, { [channel]: STALLED }, { reset: true, [channel]: STALLED }, ...repeat(4, {})]);
  await expect(play([{ reset: true }, ...repeat(3, { [channel]: {} })])).rejects.toThrow(
    `'to.${channel}': valid must be low during reset`,
  );
});

const REQUEST_RULES = [
  ['the burst type is reserved', { burst: 'reserved' }, { burst: 'fixed' }],
  ['wider than the bus', { size: 5 }, { size: 4 }],
  ['a fixed burst has at most 16', { burst: 'fixed', len: 16 }, { burst: 'fixed', len: 15, addr: 0xff0 }],
  ['has 2, 4, 8 or 16 beats', { burst: 'wrap', len: 2 }, { burst: 'wrap', len: 3, addr: 0xff0 }],
  ['has 2, 4, 8 or 16 beats', { burst: 'wrap', len: 0 }, { burst: 'wrap', len: 1 }],
  ['must start at a multiple', { burst: 'wrap', len: 1, addr: 8 }, { burst: 'wrap', len: 1, addr: 8, size: 3 }],
  ['4 KiB boundary', { addr: 0x1ff0, len: 1 }, { addr: 0x1fef, len: 1 }],
  ['only a modifiable access', { cache: 0b0101 }, { cache: 0b0111 }],
  ['an exclusive access', { lock: true, len: 2 }, { lock: true, len: 3 }],
  ['an exclusive access', { lock: true, len: 15 }, { lock: true, len: 7 }],
  ['an exclusive access', { lock: true, len: 31, size: 0 }, { lock: true, len: 15, size: 0 }],
  ['an exclusive access', { lock: true, len: 1, addr: 16 }, { lock: true, len: 1, addr: 32 }],
];

test.each(REQUEST_RULES)('a request is held to "%s": %o', async (rule, wrong, right) => {
  for (const channel of ['aw', 'ar']) {
    await play([{ [channel]: right }]);
    await expect(play([{ [channel]: { ...wrong, ...STALLED } }])).rejects.toThrow(
      new RegExp(`'to.${channel}': .*${rule}`),
    );
  }
});

const TWO = { len: 1 };
const NARROW = { aw: { addr: 6, size: 2, len: 1 } };
const WRAPPING = { aw: { addr: 3, size: 0, len: 1, burst: 'wrap' }, w: { strb: 8, ...MORE } };
const FIXED = { aw: { addr: 3, size: 0, len: 1, burst: 'fixed' }, w: { strb: 8, ...MORE } };

test.each([
  ['it is high in beat 1', [{ aw: TWO, w: {} }], [{ aw: TWO, w: MORE }, { w: {} }]],
  ['it is low in beat 1', [{ aw: {}, w: MORE }], [{ aw: {}, w: {} }]],
  ['it is low in beat 2', [{ w: MORE }, { w: MORE }, { aw: TWO }], [{ w: MORE }, { w: {} }, { aw: TWO }]],
  ['it is high in beat 1', [{ ar: TWO }, { r: {} }], [{ ar: TWO }, { r: MORE }, { r: {} }]],
  ['it is low in beat 1', [{ ar: {} }, { r: MORE }], [{ ar: {} }, { r: {} }]],
  ['outside the lanes 0xc0', [NARROW, { w: { strb: 0xe0, ...MORE } }], [NARROW, { w: { strb: 0xc0, ...MORE } }]],
  [
    'outside the lanes 0xf00',
    [NARROW, { w: { strb: 0, ...MORE } }, { w: { strb: 0x1000 } }],
    [NARROW, { w: { strb: 0, ...MORE } }, { w: { strb: 0xf00 } }],
  ],
  ['outside the lanes 0x4', [WRAPPING, { w: { strb: 16 } }], [WRAPPING, { w: { strb: 4 } }]],
  ['outside the lanes 0x8', [FIXED, { w: { strb: 16 } }], [FIXED, { w: { strb: 8 } }]],
  ['a response must follow its address', [{ w: {} }, { aw: {}, b: STALLED }], [{ w: {} }, { aw: {} }, { b: {} }]],
  ['a response must follow the last beat', [{ aw: {} }, { w: {}, b: {} }], [{ aw: {} }, { w: {} }, { b: {} }]],
  ['no write with ID 0', [OPENED, { b: {} }, { b: {} }], [OPENED, OPENED, { b: {} }, { b: {} }]],
  ['no write with ID 1', [OPENED, { b: { id: 1 } }], [OPENED, { aw: { id: 1 }, w: {} }, { b: { id: 1 } }, { b: {} }]],
  ['data must follow its address', [{ ar: {}, r: {} }], [{ ar: {} }, { r: {} }]],
  [
    'no read with ID 1',
    [{ ar: TWO }, { r: { id: 1 } }],
    [{ ar: TWO }, { ar: { id: 1 }, r: MORE }, { r: { id: 1 } }, { r: {} }],
  ],
  ['no read with ID 0', [OPENED, { reset: true }, {}, { reset: false }, { r: {} }], [OPENED, {}, { r: {} }]],
  [
    "b': only an exclusive",
    [OPENED, { b: { resp: 'exokay' } }],
    [{ aw: { lock: true }, w: {} }, { b: { resp: 'exokay' } }],
  ],
  ["r': only an exclusive", [OPENED, { r: { resp: 'exokay' } }], [{ ar: { lock: true } }, { r: { resp: 'exokay' } }]],
])('transfers are held to "%s" (%#)', async (rule, wrong, right) => {
  await play(right);
  await expect(play(wrong)).rejects.toThrow(rule);
});

test.each([
  ['at most 4 beats', { maxBeats: 4 }, [{ ar: { len: 4 } }], [{ ar: { len: 3 } }]],
  ["aw': at most 1 bursts", { maxOpen: 1 }, [OPENED, { aw: {}, b: {} }], [OPENED, { b: {} }, { aw: {} }]],
  ["ar': at most 1 bursts", { maxOpen: 1 }, [OPENED, { ar: {} }], [OPENED, { r: {} }, { ar: {} }]],
  [
    'left a gap',
    { gapless: true },
    [{ w: MORE }, {}, { w: {} }],
    [{ w: MORE }, { w: STALLED }, { w: {} }, {}, { w: {} }],
  ],
  ['stalled a burst', { gapless: true }, [OPENED, { r: STALLED }, { r: {} }], [OPENED, {}, { r: {} }]],
  [
    "'aw' offers is not taken",
    { limit: 5 },
    [...repeat(5, { aw: STALLED }), { aw: {} }],
    [...repeat(4, { aw: STALLED }), { aw: {} }],
  ],
  ['awaits its write data', { limit: 5 }, [{ aw: {} }, ...repeat(5, {})], repeat(9, {})],
  ['awaits its response', { limit: 5 }, [OPENED, ...repeat(5, {})], [OPENED, ...repeat(4, {}), { b: {} }]],
  ['awaits its read data', { limit: 5 }, [{ ar: {} }, ...repeat(5, {})], [{ ar: {} }, { r: {} }, ...repeat(5, {})]],
  ['awaits its address', { limit: 5 }, [{ w: {} }, ...repeat(5, {})], [{ w: {} }, { aw: {} }]],
])('"%s" holds with %o only', async (rule, options, wrong, right) => {
  await play(wrong);
  await play(right, options);
  await expect(play(wrong, options)).rejects.toThrow(rule);
});

test('it records the bursts, and tells whether all have ended', async () => {
  await play(
    [{ w: { data: 5 } }, { aw: { addr: 32 }, ar: { addr: 16 } }, { b: { resp: 'decerr' }, r: { data: 6 } }],
    {},
    (seen) => {
      seen.expectIdle();
      expect(seen.writes).toMatchObject([{ request: { addr: 32 }, beats: [{ data: 5n }], response: 'decerr' }]);
      expect(seen.reads).toMatchObject([{ request: { addr: 16 }, beats: [{ data: 6n }], time: 60_000_000n }]);
    },
  );
  await expect(play([{ ar: {} }], {}, (seen) => seen.expectIdle())).rejects.toThrow("Expected 'to' to be idle");
});
