// The ways to build "at least k of n", as plain data, so that one description gives logic, kept gates and a cost.
import { log2Ceil, range, refuseOption } from '@plesio/hdl-core';

export const NETWORK_STYLES = ['sum-of-products', 'odd-even', 'bitonic', 'popcount'] as const;
/** `'odd-even'` and `'bitonic'` are Batcher's sorting networks. All but `'popcount'` have only ANDs and ORs, so they are monotone. */
export type ThresholdStyle = (typeof NETWORK_STYLES)[number];

export type Operation = 'and' | 'or' | 'xor' | 'majority';
/** The inputs have the first numbers, and the gates follow. */
type Net = number;

export interface ThresholdNetwork {
  /** Those that the output depends on, each after the gates that it reads. */
  readonly gates: readonly { readonly net: Net; readonly operation: Operation; readonly reads: readonly Net[] }[];
  readonly output: Net;
  /** Products, sorting cells or adders, before any is left out. */
  readonly cells: number;
}

type Place = (operation: Operation, reads: readonly Net[]) => Net;
type Plan = Omit<ThresholdNetwork, 'gates'>;
type Pair = readonly [high: number, low: number];

const MOST_PRODUCTS = 20_000;

function sumOfProducts(inputs: number, threshold: number, fanIn: number, place: Place): Plan {
  const cells = Math.round(range(threshold).reduce((count, taken) => (count * (inputs - taken)) / (taken + 1), 1));
  if (cells > MOST_PRODUCTS)
    refuseOption(`${threshold} of ${inputs} takes more than ${MOST_PRODUCTS} products.`, "Use the style 'odd-even'.");
  const tree = (operation: Operation, leaves: readonly Net[]): Net => {
    const queue = [...leaves];
    // The one gate that is not full comes first, which keeps the tree shallow.
    for (let size = ((queue.length - 2) % (fanIn - 1)) + 2; queue.length > 1; size = fanIn)
      queue.push(place(operation, queue.splice(0, size)));
    return queue[0];
  };
  let choices: Net[][] = [[]];
  for (let missing = threshold; missing > 0; missing--)
    choices = choices.flatMap((chosen) => {
      const first = (chosen.at(-1) ?? -1) + 1;
      return range(inputs - missing + 1 - first).map((step) => [...chosen, first + step]);
    });
  const products = choices.map((chosen) => tree('and', chosen));
  return { cells, output: tree('or', products) };
}

function oddEvenPairs(size: number): Pair[] {
  const pairs: Pair[] = [];
  for (let run = 1; run < size; run *= 2)
    for (let gap = run; gap >= 1; gap /= 2)
      for (let start = gap % run; start + gap < size; start += 2 * gap)
        for (let at = start; at < start + gap; at++)
          if (Math.floor(at / (2 * run)) === Math.floor((at + gap) / (2 * run))) pairs.push([at, at + gap]);
  return pairs;
}

function bitonicPairs(size: number): Pair[] {
  const pairs: Pair[] = [];
  for (let run = 2; run <= size; run *= 2)
    for (let gap = run / 2; gap >= 1; gap /= 2)
      for (const at of range(size)) {
        const partner = at ^ (gap === run / 2 ? run - 1 : gap);
        if (partner > at) pairs.push([at, partner]);
      }
  return pairs;
}

/** Every cell moves ones towards line 0, so the zeros that pad it to a power of two stay put and need no cells. */
function sorted(inputs: number, threshold: number, pairsOf: (size: number) => Pair[], place: Place): Plan {
  const pairs = pairsOf(2 ** log2Ceil(inputs)).filter(([, low]) => low < inputs);
  const lines = range(inputs);
  for (const [high, low] of pairs) {
    const both = [lines[high], lines[low]];
    [lines[high], lines[low]] = [place('or', both), place('and', both)];
  }
  return { cells: pairs.length, output: lines[threshold - 1] };
}

function popcount(inputs: number, threshold: number, place: Place): Plan {
  let [column, cells] = [range(inputs), 0];
  let reached: Net | undefined;
  for (let weight = 1; column.length > 0; weight *= 2) {
    const carries: Net[] = [];
    for (; column.length > 1; cells++) {
      const added = column.splice(0, 3);
      column.push(place('xor', added));
      carries.push(place(added.length === 3 ? 'majority' : 'and', added));
    }
    // The comparison runs from the lowest bit up, and starts at the lowest 1 of the threshold.
    if (reached !== undefined) reached = place(threshold & weight ? 'and' : 'or', [column[0], reached]);
    else if (threshold & weight) reached = column[0];
    column = carries;
  }
  return { cells, output: reached ?? 0 };
}

/** `threshold` is from 1 to `inputs`. Only a sum of products heeds `fanIn`. */
export function thresholdNetwork(
  inputs: number,
  threshold: number,
  style: ThresholdStyle,
  fanIn: number,
): ThresholdNetwork {
  const all: ThresholdNetwork['gates'][number][] = [];
  const place: Place = (operation, reads) => inputs + all.push({ net: inputs + all.length, operation, reads }) - 1;
  const plan =
    style === 'sum-of-products'
      ? sumOfProducts(inputs, threshold, fanIn, place)
      : style === 'popcount'
        ? popcount(inputs, threshold, place)
        : sorted(inputs, threshold, style === 'bitonic' ? bitonicPairs : oddEvenPairs, place);

  const needed = new Set([plan.output]);
  for (const { net, reads } of all.toReversed()) if (needed.has(net)) for (const read of reads) needed.add(read);
  return { ...plan, gates: all.filter(({ net }) => needed.has(net)) };
}

/** The value at the output, from those at the inputs and a rule for one gate. */
export function evaluateNetwork<V>(
  { gates, output }: ThresholdNetwork,
  inputs: readonly V[],
  apply: (operation: Operation, operands: readonly V[], index: number) => V,
): V {
  const values = [...inputs];
  gates.forEach(({ net, operation, reads }, index) => {
    const operands = reads.map((read) => values[read]);
    values[net] = apply(operation, operands, index);
  });
  return values[output];
}
