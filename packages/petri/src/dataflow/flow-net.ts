import type { DataType } from '@plesio/hdl-core';
import { postOrder } from '@plesio/hdl-core/internal';
import { splitTransition } from '../localities/transformations.js';
import { implicitPlace, NetDraft } from '../nets/draft.js';
import type { PetriNet, Transition } from '../nets/net.js';
import { TokenGame } from '../nets/token-game.js';
import { distinct, freeName, lookUp } from '../search/collections.js';
import type { FlowGraph, FlowNode, Operation } from './graph.js';

/** What a transition does with the words in its input places. One with no action hands its word on. */
export type Action =
  | { readonly kind: 'source'; readonly node: FlowNode }
  | { readonly kind: 'operation'; readonly node: Operation; readonly operands: readonly FlowNode[] }
  /** Its first place holds the condition, and its last the word. */
  | { readonly kind: 'guard'; readonly node: FlowNode; readonly side: boolean };

/** One reaction of a design. Inputs and feedbacks start in marked places, and outputs and feedbacks end in empty ones. */
export interface FlowNet {
  readonly net: PetriNet;
  readonly actions: ReadonlyMap<string, Action>;
}

// These names are no identifiers, so no transformation touches them.
export const startOf = (name: string): string => `start ${name}`;
export const outputPlaceOf = (port: string): string => `output ${port}`;
export const nextOf = (feedback: string): string => `next ${feedback}`;

/** The net of one reaction, with each channel split into its output and its input. */
export function netOfFlows({ name, nodes, outputs }: FlowGraph): FlowNet {
  const draft = new NetDraft();
  const actions = new Map<string, Action>();
  const producers = new Map<FlowNode, readonly string[]>();
  const own = new Set(nodes.map((node) => node.name));
  const free = (wanted: string): string => freeName(wanted, (each) => own.has(each) || draft.has(each));
  const fill = (from: FlowNode, place: string): string => {
    if (!draft.has(place)) for (const each of lookUp(producers, from)) draft.knownTransition(each).produces.push(place);
    return draft.place(place).name;
  };
  /** The branches of a choice or a merge share their `reader`, and so their places. */
  const add = (transition: string, reader: string, from: readonly FlowNode[], action?: Action): string => {
    const consumes = distinct(from).map((each) => fill(each, implicitPlace(each.name, reader)));
    if (action) actions.set(transition, action);
    return draft.transition(transition, { consumes }).name;
  };

  const transitionsOf = (node: FlowNode): string[] => {
    switch (node.kind) {
      case 'input':
      case 'feedback': {
        const transition = node.kind === 'input' ? node.name : free(`${node.name}_In`);
        actions.set(transition, { kind: 'source', node });
        return [
          draft.transition(transition, { role: 'input', consumes: [draft.place(startOf(node.name), 1).name] }).name,
        ];
      }
      case 'channel':
        return [add(node.name, node.name, [node.source])];
      case 'operation':
        return [
          add(node.name, node.name, node.operands, { kind: 'operation', node, operands: distinct(node.operands) }),
        ];
      case 'branch': {
        const { choice, side } = node.branch;
        return [add(node.name, choice.name, [choice.condition, choice.value], { kind: 'guard', node, side })];
      }
      case 'merge':
        return [true, false].map((side) => {
          const from = [node.choice.condition, side ? node.whenTrue : node.whenFalse];
          return add(free(`${node.name}_${String(side)}`), node.name, from, { kind: 'guard', node, side });
        });
    }
  };
  for (const node of nodes) producers.set(node, transitionsOf(node));
  for (const node of nodes)
    if (node.kind === 'feedback' && node.source) {
      const sender = free(`${node.name}_O`);
      draft.knownTransition(add(sender, sender, [node.source])).produces.push(draft.place(nextOf(node.name)).name);
    }
  for (const [port, node] of outputs) fill(node, outputPlaceOf(port));

  const channels = nodes.filter(({ kind }) => kind === 'channel');
  return { net: channels.reduce((net, node) => splitTransition(net, node.name), draft.finish(name)), actions };
}

/** The transitions, each after those that feed it, and the type of the word in each place. */
export function traceWords({ net, actions }: FlowNet): { order: Transition[]; types: Map<string, DataType> } {
  const game = TokenGame.of(net);
  const numbers = new Map(net.transitions.map((each, index) => [each, index]));
  const feedersOf = (index: number): number[] =>
    net.transitions[index].consumes.flatMap((place) => game.producersOf(place).map((each) => lookUp(numbers, each)));
  const order = postOrder(net.transitions.length, net.transitions.keys(), feedersOf).map(
    (index) => net.transitions[index],
  );
  const types = new Map<string, DataType>();
  for (const { name, consumes, produces } of order) {
    const action = actions.get(name);
    const type = action?.node.type ?? lookUp(types, consumes[0]);
    for (const place of action?.kind === 'source' ? [...consumes, ...produces] : produces) types.set(place, type);
  }
  return { order, types };
}
