import fc from 'fast-check';
import { Bool, Bundle, range, SInt, UInt } from 'plesio';
import { checkCrossings } from 'plesio/analysis';
import { SpiMaster } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { send, spiSlave, valueOf } from 'plesio/testing';
import { expect, test } from 'vitest';

const CLOCK = { clock: '100MHz', seed: 1 };

const settings = fc.record({
  width: fc.constantFrom(1, 2, 5, 8, 16, 33),
  mode: fc.constantFrom(0, 1, 2, 3),
  bitOrder: fc.constantFrom('msbFirst', 'lsbFirst'),
  divider: fc.constantFrom(4, 6, 10),
  slaves: fc.integer({ min: 1, max: 5 }),
  gapCycles: fc.constantFrom(1, 2, 3, 9),
});

const scenarios = settings.chain((options) =>
  fc.tuple(
    fc.constant(options),
    fc.array(fc.record({ data: valueOf(UInt(options.width)), slave: fc.nat(options.slaves - 1) }), {
      minLength: 2,
      maxLength: 4,
    }),
  ),
);

const masterOf = ({ width, ...options }) => SpiMaster({ type: UInt(width), ...options });

/** The outputs after each edge of one transfer, from the one that takes the request. */
function timetable({ width, mode, bitOrder, divider, slaves, gapCycles }, { data, slave }) {
  const half = divider / 2;
  const bit = (k) => ((BigInt(data) >> BigInt(bitOrder === 'lsbFirst' ? k : width - 1 - k)) & 1n) === 1n;
  const deselect = 2 + (2 * width + 1) * half;
  const end = deselect - 1 + gapCycles;
  return range(end + 1).map((edge) => {
    const halves = Math.floor((edge - 2) / half);
    const k = Math.min(Math.floor((halves - (mode % 2)) / 2), width - 1);
    return {
      sck: (halves > 0 && halves < 2 * width && halves % 2 === 1) !== mode >= 2,
      mosi: k >= 0 && edge < deselect && bit(k),
      csN: range(slaves).map((index) => index !== slave || edge >= deselect),
      busy: edge < end,
      done: edge === end,
    };
  });
}

const outputsOf = ({ spi, busy, response }) => ({
  sck: spi.sck.get(),
  mosi: spi.mosi.get(),
  csN: spi.csN.get(),
  busy: busy.get(),
  done: response.valid.get(),
});

test('transfers back to back keep to the timetable, and a loop from mosi to miso returns each word', () =>
  fc.assert(
    fc.asyncProperty(scenarios, ([options, requests]) =>
      simulate(masterOf(options), CLOCK, async (dut, sim) => {
        sim.fork(() => send(dut.request, requests));
        let held = 0;
        for (const request of requests) {
          const expected = timetable(options, request);
          const seen = [];
          for (const { done } of expected) {
            await sim.tick();
            dut.spi.miso.set(dut.spi.mosi.get());
            seen.push(outputsOf(dut));
            if (done) held = request.data;
            dut.response.data.expect(held);
          }
          expect(seen).toEqual(expected);
        }
      }),
    ),
    { seed: 1, numRuns: 25 },
  ));

async function exchange(dut, sim, request) {
  await send(dut.request, [request]);
  await sim.until(() => dut.response.valid.get());
  return dut.response.data.get();
}

test.each([0, 1, 2, 3].flatMap((mode) => ['msbFirst', 'lsbFirst'].map((bitOrder) => ({ mode, bitOrder }))))(
  'in mode $mode, $bitOrder, it exchanges words with three slaves that take nearly half a period',
  (options) => {
    const design = SpiMaster({ ...options, type: UInt(11), slaves: 3 });
    const word = valueOf(UInt(11));
    const transfers = fc.array(fc.record({ slave: fc.nat(2), data: word, reply: word, pause: fc.nat(5) }));
    return fc.assert(
      fc.asyncProperty(transfers, (all) =>
        simulate(design, CLOCK, async (dut, sim) => {
          const shares = range(3).map((index) => all.filter(({ slave }) => slave === index));
          const slaves = shares.map((share, slave) =>
            spiSlave(dut.spi, {
              ...options,
              width: 11,
              slave,
              outputDelay: '19ns',
              replies: share.map((t) => t.reply),
            }),
          );
          for (const { slave, data, reply, pause } of all) {
            await sim.tick(pause);
            expect(await exchange(dut, sim, { slave, data })).toBe(reply);
          }
          expect(slaves.map(({ frames }) => frames)).toEqual(shares.map((share) => share.map(({ data }) => [data])));
        }),
      ),
      { seed: 1, numRuns: 8 },
    );
  },
);

test.each([0, 1, 2, 3])('in mode %i, a slave with the other phase gets or gives wrong words', (mode) =>
  simulate(SpiMaster({ mode }), CLOCK, async (dut, sim) => {
    const slave = spiSlave(dut.spi, { mode: mode ^ 1, replies: [0x96], outputDelay: '8ns', protocol: false });
    const reply = await exchange(dut, sim, { slave: 0, data: 0xa5 });
    // Whichever side samples on the leading edge is a bit behind.
    expect([slave.words[0], reply]).toEqual(mode % 2 === 0 ? [0xa5, 0x96 >> 1] : [0xa5 >> 1, 0x96]);
  }),
);

test('a slave that takes more than half a period is misread', () =>
  simulate(SpiMaster(), CLOCK, async (dut, sim) => {
    spiSlave(dut.spi, { replies: [0x96], outputDelay: '21ns' });
    expect(await exchange(dut, sim, { slave: 0, data: 0 })).not.toBe(0x96);
  }));

test('by default it is busy for 37 cycles, and ignores a request that comes and goes in them', () =>
  simulate(SpiMaster(), CLOCK, async (dut, sim) => {
    const slave = spiSlave(dut.spi);
    await send(dut.request, [{ slave: 0, data: 1 }]);
    dut.request.data.set({ slave: 0, data: 2 });
    let cycles = 0;
    for (; dut.busy.get(); cycles++) {
      dut.request.valid.set(true);
      dut.request.ready.expect(false);
      await sim.tick();
    }
    dut.request.valid.set(false);
    await sim.tick(50);
    expect([cycles, slave.words]).toEqual([37, [1]]);
  }));

test('it carries any type, packed', () => {
  const type = Bundle({ value: SInt(7), write: Bool });
  return simulate(SpiMaster({ type }), CLOCK, async (dut, sim) => {
    const slave = spiSlave(dut.spi, { replies: [0x7e] });
    const reply = await exchange(dut, sim, { slave: 0, data: { value: 3, write: true } });
    expect([slave.words, reply]).toEqual([[0x83], { value: -2, write: false }]);
  });
});

test('a reset in any cycle of a transfer leaves nothing behind', async () => {
  const design = SpiMaster({ mode: 3, slaves: 2 });
  for (const cycles of range(38)) {
    await simulate(design, CLOCK, async (dut, sim) => {
      const slave = spiSlave(dut.spi, { mode: 3, slave: 1 });
      await send(dut.request, [{ slave: 1, data: 0xff }]);
      await sim.tick(cycles);
      sim.setReset(true);
      await sim.tick();
      expect(outputsOf(dut)).toEqual({ sck: true, mosi: false, csN: [true, true], busy: false, done: false });
      expect([dut.request.ready.get(), dut.response.data.get()]).toEqual([false, 0]);
      sim.setReset(false);
      expect(await exchange(dut, sim, { slave: 1, data: 0x35 })).toBe(0xff);
      expect(slave.frames.at(-1)).toEqual([0x35]);
    });
  }
});

test('a request for a slave that does not exist breaks the contract', () =>
  expect(
    simulate(SpiMaster({ slaves: 3 }), CLOCK, (dut, sim) => exchange(dut, sim, { slave: 3, data: 0 })),
  ).rejects.toThrow('a request names a slave below 3, but it names 3'));

test('no setting has a finding', () => {
  for (const options of fc.sample(settings, { seed: 1, numRuns: 8 }))
    expect(checkCrossings(masterOf(options)).findings).toEqual([]);
});

test.each([
  [{ divider: 2 }, 'divider must be a whole number of at least 4'],
  [{ divider: 5 }, 'divider must be an even number'],
  [{ mode: 4 }, 'mode must be one of 0, 1, 2, 3'],
  [{ bitOrder: 'lsb' }, 'bitOrder must be one of'],
  [{ slaves: 0 }, 'slaves must be a whole number from 1'],
  [{ gapCycles: 0 }, 'gapCycles must be a whole number of at least 1'],
  [{ type: UInt(0) }, 'The width of type must be'],
])('illegal options are refused: %#', (options, message) => expect(() => SpiMaster(options)).toThrow(message));
