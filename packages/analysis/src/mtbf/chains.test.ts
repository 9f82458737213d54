import fc from 'fast-check';
import { Bool, Domain, Input, Module, Output, RegNext, UInt, Wire } from 'plesio';
import { findSynchronizerChains } from 'plesio/analysis';
import { expect, test } from 'vitest';

const ports = { a: Domain({ x: Input(Bool) }), b: Domain({ out: Output(UInt(16)) }) };
const flop = (name, input, domain) => RegNext(input, { name, domain, init: false });
function membersOf(body) {
  const top = Module('Top', ports, (io) => {
    const outputs = body(flop('A', io.a.x, io.a), io);
    io.b.out.set(outputs.reduce((word, bit) => word.concat(bit), UInt(1).of(0)).resize(16));
  });
  return findSynchronizerChains(top).map(({ stages }) => stages.join(' '));
}

test('in random netlists chains are disjoint, and neither names nor buffers change them', () => {
  const node = fc.record({
    first: fc.nat(),
    second: fc.option(fc.nat(), { freq: 2 }),
    isSender: fc.nat(4).map((n) => n === 0),
  });
  let longest = 0;
  fc.assert(
    fc.property(fc.array(node, { minLength: 2, maxLength: 10 }), (nodes) => {
      const body = (prefix, pass) => (A, io) => {
        const [all, read] = [[A], new Set()];
        const pick = (back) => {
          const signal = all.at(-1 - (back % Math.min(3, all.length)));
          read.add(signal);
          return pass(signal);
        };
        for (const [index, { first, second, isSender }] of nodes.entries())
          all.push(
            flop(prefix + index, second === null ? pick(first) : pick(first).and(pick(second)), isSender ? io.a : io.b),
          );
        return all.filter((each) => !read.has(each));
      };
      const buffer = (signal) => {
        const wire = Wire(Bool);
        wire.set(signal.not());
        return wire.not();
      };
      const chains = membersOf(body('r', (signal) => signal));
      const members = chains.flatMap((chain) => chain.split(' '));
      expect(new Set(members).size).toBe(members.length);
      expect(
        membersOf(body('s', buffer))
          .map((chain) => chain.replaceAll('s', 'r'))
          .sort(),
      ).toEqual(chains.sort());
      longest = Math.max(longest, ...chains.map((chain) => chain.split(' ').length));
    }),
    { seed: 3, numRuns: 60 },
  );
  expect(longest).toBeGreaterThan(2);
});
