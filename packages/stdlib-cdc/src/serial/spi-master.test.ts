import fc from 'fast-check';
import { range, UInt } from 'plesio';
import { SpiMaster } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { send, valueOf } from 'plesio/testing';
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
    { seed: 1, numRuns: 40 },
  ));
