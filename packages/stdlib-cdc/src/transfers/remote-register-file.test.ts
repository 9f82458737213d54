import fc from 'fast-check';
import { Bool, Bundle, elaborate, range, UInt } from 'plesio';
import { checkCrossings } from 'plesio/analysis';
import { RemoteRegisterFile } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { clocking, send } from 'plesio/testing';
import { describe, expect, test } from 'vitest';

const EQUAL = { clocks: { talker: '10ns', listener: '10ns' }, metastability: false };
const write = (address, data) => ({ write: true, address, data });
const read = (address) => ({ write: false, address, data: 0 });

/** Runs commands back to back, and returns the replies. */
async function run({ command, reply }, sim, commands) {
  const replies = [];
  let isOver = false;
  sim.fork(async () => {
    while (!isOver) await sim.tick(1, reply).then(() => reply.valid.sampled() && replies.push(reply.data.sampled()));
  });
  await send(command, commands);
  await sim.until(() => command.ready.get(), { domain: command });
  isOver = true;
  return replies;
}

describe.each(['split', 'tri-state'])('with a %s bus', (bus) => {
  const withLocal = RemoteRegisterFile({ bus, depth: 4, local: true });

  test.each([4, 5, 8])('%i registers behave as an array', (depth) => {
    const design = depth === 4 ? withLocal : RemoteRegisterFile({ bus, depth });
    const command = fc.record({ write: fc.boolean(), address: fc.nat(depth === 4 ? 3 : 7), data: fc.nat(255) });
    return fc.assert(
      fc.asyncProperty(clocking(design), fc.array(command, { minLength: 6, maxLength: 14 }), (settings, commands) =>
        simulate(design, settings, async ({ talker, listener }, sim) => {
          const [model, expected] = [Array(depth).fill(0), []];
          for (const each of commands) {
            if (!each.write) expected.push(model[each.address] ?? 0);
            else if (each.address < depth) model[each.address] = each.data;
          }
          expect(await run(talker, sim, commands)).toEqual(expected);
          expect([listener.registers.get(), talker.reply.data.get()]).toEqual([model, expected.at(-1) ?? 0]);
        }),
      ),
      { seed: depth, numRuns: 12 },
    );
  });

  test('a register that the listener writes in every cycle is read whole', () =>
    fc.assert(
      fc.asyncProperty(clocking(withLocal), (settings) =>
        simulate(withLocal, settings, async ({ talker, listener: { local } }, sim) => {
          local.write.set(true);
          local.address.set(2);
          sim.fork(async () => {
            for (let cycle = 0; ; cycle++) {
              local.writeData.set([0x0f, 0xf0, 0x3c][cycle % 3]);
              await sim.tick(1, local);
            }
          });
          const replies = await run(talker, sim, Array(6).fill(read(2)));
          expect(replies.filter((word) => [0x0f, 0xf0, 0x3c].includes(word))).toHaveLength(6);
        }),
      ),
      { seed: 1, numRuns: 10 },
    ));

  test('a write lands at the third edge, beats a local one there, and takes 13 cycles', () =>
    simulate(withLocal, EQUAL, async ({ talker, listener: { local } }, sim) => {
      local.write.set(true);
      local.address.set(1);
      local.writeData.set(4);
      await send(talker.command, [write(1, 9)]);
      const [start, seen] = [sim.cycles(), []];
      while (seen.length < 4) await sim.tick().then(() => seen.push(local.readData.get()));
      expect(seen).toEqual([4, 4, 9, 4]);
      await send(talker.command, [read(0)]);
      expect(sim.cycles() - start).toBe(13);
    }));

  test("only the listener's reset clears the registers", () =>
    fc.assert(
      fc.asyncProperty(clocking(withLocal), fc.constantFrom('talker', 'listener'), fc.nat(8), (settings, side, delay) =>
        simulate(withLocal, settings, async ({ talker }, sim) => {
          await send(talker.command, [write(0, 5), write(1, 6), delay % 2 ? read(0) : write(3, 7)]);
          await sim.tick(delay, side);
          await sim.reset(1, side);
          const replies = await run(talker, sim, [write(3, 8), ...range(4).map(read)]);
          expect(replies).toEqual(side === 'talker' ? [5, 6, 0, 8] : [0, 0, 0, 8]);
        }),
      ),
      { seed: 2, numRuns: 20 },
    ));

  test.each([
    { depth: 1, type: Bool },
    { type: Bundle({ a: Bool, b: UInt(40) }), depth: 3, local: true, stages: 3 },
  ])('no finding: %#', (options) => {
    const design = RemoteRegisterFile({ ...options, bus });
    expect([...elaborate(design).warnings, ...checkCrossings(design).findings]).toEqual([]);
  });
});

test.each([
  [{ depth: 0 }, 'depth must be a whole number from 1 to 1,024'],
  [{ bus: 'shared' }, 'bus must be one of'],
  [{ local: 'yes' }, 'local must be one of'],
])('%o is refused', (options, message) => expect(() => RemoteRegisterFile(options)).toThrow(message));
