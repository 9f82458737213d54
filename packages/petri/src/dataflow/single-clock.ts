import {
  type AnySignal,
  Bool,
  type BoolType,
  Bundle,
  type BundleType,
  type DataType,
  Input,
  Module,
  mux,
  type OrientedType,
  Output,
  Reg,
  type Writable,
} from '@plesio/hdl-core';
import { lookUp } from '../search/collections.js';
import { type Dataflow, type FlowTypes, graphOf } from './dataflow.js';
import { type FlowNode, guarded, operate, type Word } from './graph.js';

/** Each input is a plain word, and each output a word with `valid`. */
export type SingleClockPorts<In extends FlowTypes, Out extends FlowTypes> = {
  readonly [K in keyof In]: OrientedType<In[K], true>;
} & { readonly [K in keyof Out]: OrientedType<BundleType<{ valid: BoolType; data: Out[K] }>, false> };

/** The design as an ordinary circuit, in which each clock cycle is one reaction. */
export function singleClock<In extends FlowTypes, Out extends FlowTypes>(
  design: Dataflow<In, Out>,
): Module<SingleClockPorts<In, Out>> {
  const { name, nodes, outputs } = graphOf(design);
  const ports = Object.fromEntries<OrientedType>([
    ...Object.entries(design.inputs).map(([key, type]) => [key, Input(type)] as const),
    ...[...outputs].map(([key, { type }]) => [key, Output(Bundle({ valid: Bool, data: type }))] as const),
  ]);

  const circuit = Module(`${name}SingleClock`, ports, (io) => {
    const words = new Map<FlowNode, Word>();
    const wordOf = (node: FlowNode): Word => lookUp(words, node);
    const build = (node: FlowNode): Word => {
      switch (node.kind) {
        case 'input':
          return { data: io[node.name] };
        case 'feedback':
          return { data: Reg(node.type, { reset: node.initial, name: node.name }) };
        case 'channel':
          return wordOf(node.source);
        case 'operation':
          return operate(node, node.operands.map(wordOf));
        case 'branch':
          return guarded(wordOf(node.branch.choice.value), wordOf(node.branch.choice.condition), node.branch.side);
        case 'merge': {
          const { data, isPresent } = wordOf(node.choice.condition);
          return { data: mux(data as Bool, wordOf(node.whenTrue).data, wordOf(node.whenFalse).data), isPresent };
        }
      }
    };
    const drive = (target: AnySignal, value: unknown): void => (target as Writable<DataType>).set(value);
    for (const node of nodes) words.set(node, build(node));
    for (const node of nodes)
      if (node.kind === 'feedback' && node.source) drive(wordOf(node).data, wordOf(node.source).data);
    for (const [key, node] of outputs)
      drive(io[key], { valid: wordOf(node).isPresent ?? true, data: wordOf(node).data });
  });
  return circuit as Module<SingleClockPorts<In, Out>>;
}
