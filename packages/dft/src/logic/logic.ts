import { BitLevel, Gates, type Literal, nodeOf } from '@plesio/analysis/internal';
import { isActiveLow, type Port, type PortDomain, type RegisterCell, untangle } from '@plesio/hdl-core/internal';
import type { RegisterBit } from '../netlist/draft.js';
import { type TestView, WIDEST_PRODUCT } from '../netlist/obstacles.js';

/** One clock cycle of a design in test mode, as gates. Variable `n` is node `n + 1`: first the flip-flops, then the inputs. */
export interface Logic {
  readonly gates: Gates;
  /** By flip-flop. */
  readonly next: readonly Literal[];
  readonly clockOf: readonly number[];
  readonly outputs: readonly Literal[];
  /** For each bit of the inputs: if it is a reset, its level at rest. */
  readonly resting: readonly (0 | 1 | undefined)[];
  readonly inputPins: readonly Pin[];
  readonly outputPins: readonly Pin[];
}

export interface Pin {
  readonly name: string;
  readonly width: number;
}

export const variableAt = (index: number): Literal => 2 * (index + 1);

export function logicOf(
  view: TestView,
  ports: readonly Port[],
  flipFlops: readonly (RegisterBit & { readonly clock: number })[],
  domains: readonly PortDomain[],
): Logic {
  const bits = new BitLevel(untangle(view.cells).cells, WIDEST_PRODUCT);
  const inputs = ports.filter(({ direction, role }) => direction === 'input' && role !== 'clock');
  const outputs = ports.filter(({ direction }) => direction === 'output');
  const sources = [...flipFlops.map(({ net, bit }) => bits.of(net)[bit]), ...inputs.flatMap(({ net }) => bits.of(net))];
  const ends = [
    ...flipFlops.map(({ net, bit }) => bits.of((view.cells[net] as RegisterCell).next)[bit]),
    ...outputs.flatMap(({ net }) => bits.of(net)),
  ];

  const gates = new Gates();
  const variables = new Map(sources.map((source) => [nodeOf(source), gates.variable()]));
  const variableFor = (node: number): Literal | undefined => {
    if (bits.gates.isVariable(node) && !variables.has(node))
      throw new Error('The test logic reads what no test can set');
    return variables.get(node);
  };
  const copies = bits.gates.substitute(ends, variableFor, gates);
  const pinOf = ({ name, net }: Port): Pin => ({ name, width: view.cells[net].width });
  return {
    gates,
    next: copies.slice(0, flipFlops.length),
    clockOf: flipFlops.map(({ clock }) => clock),
    outputs: copies.slice(flipFlops.length),
    resting: inputs.flatMap(({ role, net, domain = 0 }) =>
      bits.of(net).map(() => (role !== 'reset' ? undefined : isActiveLow(domains[domain].resetStyle) ? 1 : 0)),
    ),
    inputPins: inputs.map(pinOf),
    outputPins: outputs.map(pinOf),
  };
}

/** The flip-flops that the input of one reads. */
export const sourcesOf = ({ gates, next }: Logic, flipFlop: number): number[] =>
  gates
    .support([next[flipFlop]])
    .map((node) => node - 1)
    .filter((index) => index < next.length);
