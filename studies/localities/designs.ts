// The designs of the study, which the tests use too.
import { Bool, Memory, mux, range, Reg, resetOf, UInt, type UIntType } from 'plesio';
import { Dataflow, type Flow } from 'plesio/petri';
import { randomOf } from './nets.js';

const Byte = UInt(8);
type Bytes = Flow<UIntType<8>>;

function runningSum(word: UInt<8>): UInt<8> {
  const sum = Reg(Byte, { reset: 1 });
  sum.set(sum.add(word));
  return sum.add(word);
}

/** The running example. Its publication gives no functions, so these are made up. */
export const Example = Dataflow('Example', { In1: Byte, In2: Byte }, ({ In1, In2 }, { node, channel }) => {
  const a = channel(
    'a',
    node('O1', Byte, [In1], (x) => x.add(1)),
  );
  const b = channel('b', node('O2', Byte, [In1], runningSum));
  const c = channel(
    'c',
    node('O4', Byte, [In1, In2], (x, y) => x.sub(y)),
  );
  const d = channel(
    'd',
    node('O6', Byte, [In2], (y) => y.rotateLeft(3)),
  );
  return {
    O3: node('O3', Byte, [a, b], (x, y) => x.xor(y)),
    O5: node('O5', Byte, [c], runningSum),
    O7: node('O7', Byte, [d], (y) => y.not()),
  };
});

/** A filter with two taps on its input and one on its output. */
export const Filter = Dataflow('Filter', { sample: Byte }, ({ sample }, { node, channel, feedback }) => {
  const [last, older, echo] = [feedback('last', Byte, 3), feedback('older', Byte, 5), feedback('echo', Byte, 7)];
  const taps = node('taps', Byte, [sample, last, older], (x, y, z) => x.add(y.shl(1)).add(z));
  const filtered = node('total', Byte, [channel('partial', taps), echo], (x, y) => x.add(y.shr(1)));
  last.set(sample);
  older.set(last);
  echo.set(filtered);
  return { filtered };
});

/** Odd and even words go through islands of their own, and come back in order. The even ones meet a memory. */
export const Router = Dataflow('Router', { word: Byte }, ({ word }, { node, channel, choose, merge }) => {
  const [odd, even] = choose(
    'parity',
    node('isOdd', Bool, [word], (x) => x.bit(0)),
    word,
  );
  const counted = node('counted', Byte, [odd], runningSum);
  const tripled = node('tripled', Byte, [channel('toOdd', counted)], (x) => x.add(x.shl(1)));
  const swapped = node('swapped', Byte, [channel('toEven', even)], (x) => {
    const store = Memory(Byte, 4, { init: [1, 2, 3, 4] });
    store.write(x.slice(2, 1), x, { enable: resetOf().not() });
    return store.read(x.slice(2, 1));
  });
  return { inOrder: merge('joined', tripled, swapped), odds: counted };
});

/** Operations, state, channels, feedback and nested choices, by the seed. */
export function randomDesign(seed: number): Dataflow {
  const random = randomOf(seed);
  const inputs = Object.fromEntries(range(1 + random(3)).map((index) => [`in${index}`, Byte]));
  return Dataflow(`Random${seed}`, inputs, (flows, { node, channel, feedback, choose, merge }) => {
    let count = 0;
    const fresh = (): string => `n${count++}`;
    const shown: Bytes[] = [];
    const grow = (start: readonly Bytes[], steps: number, depth: number): Bytes => {
      const pool = [...start];
      const pick = (): Bytes => pool[Math.max(random(pool.length), random(pool.length))];
      const branch = (): Bytes => {
        const sides = choose(
          fresh(),
          node(fresh(), Bool, [pick()], (x) => x.xorReduce()),
          pick(),
        );
        const [first, second] = sides.map((side) => grow([side], random(3), depth + 1));
        return merge(fresh(), first, second);
      };
      const ways = [
        () => node(fresh(), Byte, [pick(), pick()], (x, y) => x.add(y.rotateLeft(1))),
        () => node(fresh(), Byte, [pick(), pick(), pick()], (x, y, z) => mux(x.bit(1), y, z).xor(x.shr(1))),
        () => node(fresh(), Byte, [pick()], runningSum),
        () => channel(fresh(), pick()),
        ...(depth < 2 ? [branch] : []),
      ];
      for (let step = 0; step < steps; step++) pool.push(ways[random(ways.length)]());
      if (random(3) === 0) shown.push(pick());
      return pool[pool.length - 1];
    };
    const loops = range(random(3)).map(() => feedback(fresh(), Byte, random(256)));
    const middle = grow([...loops, ...Object.values(flows)], 1 + random(3), 0);
    const end = grow([...loops, ...Object.values(flows), middle], 1 + random(3), 0);
    for (const loop of loops) loop.set(random(2) === 0 ? middle : end);
    return Object.fromEntries([end, ...shown].map((flow, index) => [`out${index}`, flow]));
  });
}
