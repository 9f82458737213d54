import fc from 'fast-check';
import { Domain, Input, instance, Module, Output, range, UInt } from 'plesio';
import { checkCrossings } from 'plesio/analysis';
import { fromGray, GrayCounter, grayCode, synchronize, toGray } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { clocking } from 'plesio/testing';
import { expect, test } from 'vitest';

const CLOCK = { clock: '100MHz' };
const isOneBit = (bits) => bits !== 0n && (bits & (bits - 1n)) === 0n;

const codesOf = (options, count) =>
  simulate(GrayCounter(options), CLOCK, async (dut, sim) => {
    dut.enable.set(true);
    const codes = [];
    for (; codes.length < count; await sim.tick()) codes.push(dut.gray.get());
    return codes;
  });

test('GrayCounter runs through the published codes', async () => {
  expect((await codesOf({ width: 4 }, 17)).map((code) => code.toString(16)).join('')).toBe('01326754cdfeab980');
  expect((await codesOf({ modulus: 10 }, 11)).map((code) => code.toString(2).padStart(4, '0')).join(' ')).toBe(
    '0000 0100 0101 0111 0110 1110 1111 1101 1100 1000 0000',
  );
});

test('every even modulus has distinct codes, one bit apart, in the fewest bits', () => {
  const faulty = range(551)
    .map((half) => 2 * half + 2)
    .filter((modulus) => {
      const { codeOf, type } = grayCode(modulus);
      const codes = range(modulus).map((count) => codeOf(count));
      const steps = codes.map((code, count) => code ^ codes[(count + 1) % modulus]);
      const fits = 2 ** (type.width - 1) < modulus && codes.every((code) => code < 2 ** type.width);
      return !fits || codes[0] !== 0n || new Set(codes).size < modulus || !steps.every(isOneBit);
    });
  expect(faulty).toEqual([]);
});

test.each([2, 4, 6, 10, 12, 16, 30, 130, 256])('a GrayCounter of modulus %i steps only when enabled', (modulus) =>
  simulate(GrayCounter({ modulus, binary: true }), { ...CLOCK, seed: 1 }, async (dut, sim) => {
    const { codeOf } = grayCode(modulus);
    const [seen, expected] = [[], []];
    for (let cycle = 0, count = 0; count <= modulus + 2; cycle++) {
      seen.push([dut.gray.getBig(), dut.binary.get()]);
      expected.push([codeOf(count), count % modulus]);
      dut.enable.set(cycle % 5 < 3);
      count += Number(cycle % 5 < 3);
      await sim.tick();
    }
    expect(seen).toEqual(expected);
  }),
);

test.each([2n, 6n, 16n, 1000n, 2n ** 40n + 2n, 2n ** 64n])(
  'the logic of the code of modulus %s is exact',
  (modulus) => {
    const code = grayCode(modulus);
    const [In, Out] = [Input(code.type), Output(code.type)];
    const ports = { a: In, b: In, encoded: Out, decoded: Out, next: Out, distance: Out };
    const design = Module('Coding', ports, (io) => {
      const encoded = code.encode(io.a);
      io.encoded.set(encoded);
      io.decoded.set(code.decode(encoded));
      io.next.set(encoded.xor(code.stepFrom(encoded, io.a.bit(0))));
      io.distance.set(code.distance(io.a, io.b));
    });
    const count = fc.oneof(fc.bigInt(0n, modulus - 1n), fc.constantFrom(0n, modulus / 2n - 1n, modulus - 1n));
    return simulate(design, CLOCK, async (dut) =>
      fc.assert(
        fc.property(count, count, (a, b) => {
          dut.a.set(a);
          dut.b.set(b);
          expect([dut.encoded, dut.decoded, dut.next, dut.distance].map((port) => port.getBig())).toEqual([
            code.codeOf(a),
            a,
            code.codeOf(a + 1n),
            (b - a + modulus) % modulus,
          ]);
        }),
        { seed: 1 },
      ),
    );
  },
);

test('toGray and fromGray are the reflected code and its inverse', () => {
  const design = Module('Reflected', { count: Input(UInt(5)), gray: Output(UInt(5)), back: Output(UInt(5)) }, (io) => {
    io.gray.set(toGray(io.count));
    io.back.set(fromGray(toGray(io.count)));
  });
  const mirrored = range(5).reduce((codes, bit) => [...codes, ...codes.map((code) => code + 2 ** bit).reverse()], [0]);
  return simulate(design, CLOCK, async (dut) => {
    const seen = range(32).map((count) => (dut.count.set(count), [dut.gray.get(), dut.back.get()]));
    expect(seen).toEqual(mirrored.map((code, count) => [code, count]));
  });
});

const Crossing = (modulus) => {
  const code = grayCode(modulus);
  const ports = { source: Domain({ count: Output(code.type) }), destination: Domain({ count: Output(code.type) }) };
  return Module('Crossing', ports, ({ source, destination }) => {
    const counter = instance(GrayCounter({ modulus, binary: true }), { domain: source });
    counter.enable.set(true);
    source.count.set(counter.binary);
    destination.count.set(code.decode(synchronize(counter.gray, { domain: destination })));
  });
};

test.each([6, 1000, 2 ** 32])('the check takes a GrayCounter of modulus %i for a Gray code', (modulus) => {
  const { findings, crossings } = checkCrossings(Crossing(modulus));
  expect([findings, crossings.map(({ form }) => form)]).toEqual([[], ['gray-bus']]);
});

test('a synchronized count is always one that the counter has lately had', () => {
  const design = Crossing(100);
  return fc.assert(
    fc.asyncProperty(clocking(design), (options) =>
      simulate(design, options, async ({ source, destination }, sim) => {
        const history = [];
        for (const edge of range(60)) {
          await sim.tick(1, destination);
          history.push(source.count.sampled());
          if (edge < 2) continue;
          expect((history[edge - 1] - destination.count.get() + 100) % 100).toBeLessThanOrEqual(1);
        }
      }),
    ),
    { seed: 1, numRuns: 30 },
  );
});

test.each([
  [{ modulus: 9 }, /modulus must be an even number of at least 2, not 9/],
  [{ modulus: 0n }, /modulus must be an even number/],
  [{ modulus: 2.5 }, /modulus must be a whole number/],
  [{ width: 0 }, /width must be a whole number from 1 to 64/],
  [{ width: 4, modulus: 16 }, /Give one of them/],
  [{ binary: 1 }, /binary must be one of/],
])('GrayCounter refuses an illegal option by name: %#', (options, message) =>
  expect(() => GrayCounter(options)).toThrow(message),
);
