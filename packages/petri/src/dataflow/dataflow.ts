import { type BoolType, type DataType, refuseOption, type Signal, type Source, Stream } from '@plesio/hdl-core';
import { describeValue, isIdentifier } from '@plesio/hdl-core/internal';
import { entriesOf } from '../search/collections.js';
import type { Branch, FeedbackNode, FlowGraph, FlowNode, Operation } from './graph.js';

/** A sequence of words, with at most one in each reaction. */
export interface Flow<T extends DataType = DataType> {
  readonly name: string;
  readonly type: T;
}

/** A flow that is one reaction behind the one that it is set to. */
export interface Feedback<T extends DataType> extends Flow<T> {
  set(source: Flow<T>): void;
}

type WordsOf<F extends readonly Flow[]> = { -readonly [K in keyof F]: Signal<F[K]['type']> };

/** What the body of a `Dataflow` builds with. Each name must be an identifier of its own. */
export interface FlowBuilder {
  /** One word from one of each operand. `compute` may use registers, memories and instances: they step once for each word. */
  readonly node: <T extends DataType, const F extends readonly Flow[]>(
    name: string,
    type: T,
    operands: F,
    compute: (...words: WordsOf<F>) => Source<NoInfer<T>>,
  ) => Flow<T>;
  /** The same words. The design is cut here, and what reads the result may get another clock. */
  readonly channel: <T extends DataType>(name: string, source: Flow<T>) => Flow<T>;
  /** First `initial`, and then the words of its source. It closes a cycle, and is a cut as well. */
  readonly feedback: <T extends DataType>(name: string, type: T, initial: Source<NoInfer<T>>) => Feedback<T>;
  /** Sends each word one way or the other. To steer several, bundle them. */
  readonly choose: <T extends DataType>(
    name: string,
    condition: Flow<BoolType>,
    value: Flow<T>,
  ) => [whenTrue: Flow<T>, whenFalse: Flow<T>];
  /** Joins a flow from each branch of one choice, in the order in which the choice sent their words. */
  readonly merge: <T extends DataType>(name: string, first: Flow<T>, second: Flow<NoInfer<T>>) => Flow<T>;
}

export type FlowTypes = Readonly<Record<string, DataType>>;
type Flows<Types extends FlowTypes> = { readonly [K in keyof Types]: Flow<Types[K]> };

/** A synchronous design as operations on flows. `singleClock` and `desynchronize` make circuits of it. */
export interface Dataflow<In extends FlowTypes = FlowTypes, Out extends FlowTypes = FlowTypes> {
  readonly name: string;
  readonly inputs: In;
  readonly outputs: Out;
}

const graphs = new WeakMap<Dataflow, FlowGraph>();

export const graphOf = (design: Dataflow): FlowGraph =>
  graphs.get(design) ??
  refuseOption(`Expected a Dataflow, but got ${describeValue(design)}.`, 'Make one with Dataflow().');

const describeRate = (branch?: Branch): string =>
  branch ? `only when ${branch.choice.name} is ${String(branch.side)}` : 'in every reaction';

class GraphDraft {
  readonly nodes = new Map<Flow, FlowNode>();
  private readonly names = new Set<string>();

  claim(name: unknown): string {
    if (typeof name !== 'string' || !isIdentifier(name))
      refuseOption(`${describeValue(name)} cannot name a flow.`, 'Use ASCII letters, digits and _.');
    if (this.names.has(name)) refuseOption(`The name '${name}' is used twice.`);
    this.names.add(name);
    return name;
  }

  add<T extends DataType>(node: FlowNode & { type: T }): Flow<T> {
    // That refuses whatever is no plain data.
    Stream(node.type);
    const flow = { name: this.claim(node.name), type: node.type };
    this.nodes.set(flow, node);
    return flow;
  }

  nodeOf(flow: Flow): FlowNode {
    return this.nodes.get(flow) ?? refuseOption(`Expected a flow of this Dataflow, but got ${describeValue(flow)}.`);
  }

  /** Operands must have their words in the same reactions. */
  together(user: string, flows: readonly Flow[]): FlowNode[] {
    const given: unknown = flows;
    if (!Array.isArray(given) || given.length === 0) refuseOption(`${user} needs a list of at least one operand.`);
    const nodes = flows.map((flow) => this.nodeOf(flow));
    const odd = nodes.find(({ branch }) => branch !== nodes[0].branch);
    if (odd)
      refuseOption(
        `${user} cannot join ${nodes[0].name}, which has a word ${describeRate(nodes[0].branch)}, with ${odd.name}, which has one ${describeRate(odd.branch)}.`,
        'Pass both through one choose(), or merge() the branches first.',
      );
    return nodes;
  }
}

function checkSameWidth(user: string, first: FlowNode, second: FlowNode): void {
  if (first.type.kind !== second.type.kind || first.type.width !== second.type.width)
    refuseOption(`${user} needs one type, but ${first.name} and ${second.name} have two.`);
}

function builderOf(draft: GraphDraft): FlowBuilder {
  return {
    node(name, type, flows, compute) {
      const operands = draft.together(name, flows);
      if (typeof compute !== 'function')
        refuseOption(`${name} needs a function of its operands, not ${describeValue(compute)}.`);
      const { branch } = operands[0];
      return draft.add({ kind: 'operation', name, type, branch, operands, compute: compute as Operation['compute'] });
    },
    channel(name, flow) {
      const source = draft.nodeOf(flow);
      return draft.add({ kind: 'channel', name, type: flow.type, branch: source.branch, source });
    },
    feedback(name, type, initial) {
      const node: FeedbackNode & { type: typeof type } = { kind: 'feedback', name, type, initial };
      const set = (flow: Flow): void => {
        const source = draft.nodeOf(flow);
        if (node.source) refuseOption(`The feedback ${name} is set twice.`);
        if (source.branch)
          refuseOption(
            `The feedback ${name} needs a word in every reaction, and ${source.name} has one ${describeRate(source.branch)}.`,
            'Inside a branch, keep state in a Reg.',
          );
        checkSameWidth('A feedback', node, source);
        node.source = source;
      };
      return Object.assign(draft.add(node), { set });
    },
    choose(name, conditionFlow, flow) {
      const [condition, value] = draft.together(draft.claim(name), [conditionFlow, flow]);
      if (condition.type.kind !== 'bool')
        refuseOption(`The condition of ${name} must be a flow of Bool, and ${condition.name} is not.`);
      const choice = { name, condition, value };
      const [whenTrue, whenFalse] = [true, false].map((side) =>
        draft.add({ kind: 'branch', name: `${name}_${String(side)}`, type: flow.type, branch: { choice, side } }),
      );
      return [whenTrue, whenFalse];
    },
    merge(name, firstFlow, secondFlow) {
      const [first, second] = [draft.nodeOf(firstFlow), draft.nodeOf(secondFlow)];
      if (!first.branch || first.branch.choice !== second.branch?.choice || first.branch === second.branch)
        refuseOption(
          `${name} needs a flow from each branch of one choice, but ${first.name} has a word ${describeRate(first.branch)}, and ${second.name} ${describeRate(second.branch)}.`,
        );
      checkSameWidth(name, first, second);
      const { choice, side } = first.branch;
      const [whenTrue, whenFalse] = side ? [first, second] : [second, first];
      return draft.add({
        kind: 'merge',
        name,
        type: firstFlow.type,
        branch: choice.condition.branch,
        choice,
        whenTrue,
        whenFalse,
      });
    },
  };
}

/**
 * Describes a synchronous design. In each reaction it takes one word from each input, and gives at most one to each of the
 * flows that `body` returns.
 */
export function Dataflow<In extends FlowTypes, Out extends FlowTypes>(
  name: string,
  inputs: In,
  body: (inputs: Flows<In>, builder: FlowBuilder) => Flows<Out>,
): Dataflow<In, Out> {
  if (typeof name !== 'string' || !isIdentifier(name))
    refuseOption(`${describeValue(name)} cannot name a Dataflow.`, 'Use ASCII letters, digits and _.');
  if (typeof body !== 'function')
    refuseOption(`The body of a Dataflow must be a function, not ${describeValue(body)}.`);
  const draft = new GraphDraft();
  const flows = entriesOf('The inputs', inputs).map(([key, type]) => [
    key,
    draft.add({ kind: 'input', name: key, type }),
  ]);
  const results = body(Object.fromEntries(flows) as Flows<In>, builderOf(draft));
  const outputs = new Map(
    entriesOf<Flow>('What the body returns', results).map(([key, flow]) => [key, draft.nodeOf(flow)]),
  );

  const nodes = [...draft.nodes.values()];
  if (outputs.size === 0)
    refuseOption(`${name} has no output.`, 'Return its flows from the body, as in return { sum }.');
  const open = nodes.find((node) => node.kind === 'feedback' && !node.source);
  if (open) refuseOption(`The feedback ${open.name} is never set.`);
  const ports = ['reset', ...Object.keys(inputs), ...outputs.keys()];
  const twice = ports.find((port, index) => ports.indexOf(port) < index);
  if (twice !== undefined) refuseOption(`${name} would have two ports called ${twice}.`);
  const types = Object.fromEntries([...outputs].map(([key, { type }]) => [key, type])) as Out;
  const design = Object.freeze({ name, inputs, outputs: types });
  graphs.set(design, { name, nodes, outputs });
  return design;
}
