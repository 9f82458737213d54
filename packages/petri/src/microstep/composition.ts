import { checkInteger, refuseOption } from '@plesio/hdl-core';
import { distinct } from '../search/collections.js';
import { type Behaviour, explore, gather, otherwiseOf, targetsOf } from '../search/state-space.js';
import { spaceOfSystem, systemOf, type TransitionSystem } from '../search/transition-system.js';
import { failure, limitOf, type SearchOptions, type Verdict } from '../search/verdict.js';
import { channelOf, isReceive, Machine, type MicrostepAutomaton, TICK, valueOf, variableOf } from './automaton.js';

/** The state of each module, and of each channel between two of them. */
export interface Joint {
  readonly states: readonly number[];
  readonly channels: readonly { readonly words: readonly string[]; readonly wasRead: boolean }[];
}

/** Modules that are wired point to point. A channel with only one end among them belongs to the environment. */
export class Network {
  private readonly machines: readonly Machine[];
  private readonly channels: readonly string[];

  constructor(automata: readonly MicrostepAutomaton[]) {
    const given: unknown = automata;
    if (!Array.isArray(given) || given.length === 0) refuseOption('A composition takes a list of automata.');
    this.machines = automata.map((each) => new Machine(each));
    const owners = new Map<string, number>();
    automata.forEach(({ name, edges, isComplete }, index) => {
      if (isComplete === false) refuseOption(`${name} comes from a search that reached its limit.`);
      for (const variable of distinct(edges.flatMap(([, label]) => (label === TICK ? [] : [variableOf(label)])))) {
        if (owners.has(variable))
          refuseOption(
            `Two automata use ${variable}.`,
            'A channel has one sender and one receiver. Copy it to broadcast.',
          );
        owners.set(variable, index);
      }
    });
    const isLinked = (channel: string): boolean =>
      owners.has(`?${channel}`) && owners.get(`?${channel}`) !== owners.get(`!${channel}`);
    this.channels = [...owners.keys()]
      .flatMap((variable) => (isReceive(variable) ? [] : [channelOf(variable)]))
      .filter(isLinked);
  }

  nameOf({ states, channels }: Joint): string {
    const busy = channels.flatMap(({ words, wasRead }, index) => {
      const name = this.channels[index];
      return wasRead ? [`${name} read`] : words.map((word) => `${name}${word && `=${word}`} written`);
    });
    const tuple = `(${states.map((state, index) => this.machines[index].space.states[state]).join(', ')})`;
    return busy.length > 0 ? `${tuple} with ${busy.join(', ')}` : tuple;
  }

  /** With no `depth` the modules share their ticks, and a word must be read before the next. */
  behaviour(depth?: number): Behaviour<Joint, string> {
    const empty = this.channels.map(() => ({ words: [], wasRead: false }));
    const commonTicks = ({ states, channels }: Joint): [string, Joint][] => {
      let targets: number[][] = channels.some(({ words }) => words.length > 0) ? [] : [[]];
      states.forEach((state, index) => {
        const own = this.machines[index].space.moves[state].filter(({ label }) => label === TICK);
        targets = targets.flatMap((others) => own.map(({ target }) => [...others, target]));
      });
      return targets.map((each) => [TICK, { states: each, channels: empty }]);
    };
    const next = (joint: Joint): [string, Joint][] => [
      ...joint.states.flatMap((state, index) =>
        this.machines[index].space.moves[state].flatMap(({ label, target }): [string, Joint][] => {
          const states = joint.states.with(index, target);
          if (label === TICK) return depth === undefined ? [] : [[`${TICK}${index + 1}`, { ...joint, states }]];
          const channels = this.channelsAfter(joint, label, depth);
          return channels ? [[label, { states, channels }]] : [];
        }),
      ),
      ...(depth === undefined ? commonTicks(joint) : []),
    ];
    return {
      initial: { states: this.machines.map(() => 0), channels: empty },
      keyOf: (joint) => this.nameOf(joint),
      next,
    };
  }

  private channelsAfter({ channels }: Joint, operation: string, depth?: number): Joint['channels'] | undefined {
    const index = this.channels.indexOf(channelOf(operation));
    if (index < 0) return channels;
    const [{ words, wasRead }, value] = [channels[index], valueOf(operation)];
    if (isReceive(operation))
      return words[0] === value
        ? channels.with(index, { words: words.slice(1), wasRead: depth === undefined })
        : undefined;
    return wasRead || words.length >= (depth ?? 1)
      ? undefined
      : channels.with(index, { words: [...words, value], wasRead });
  }
}

function compose(automata: readonly MicrostepAutomaton[], limit: number, depth?: number): TransitionSystem {
  const network = new Network(automata);
  return systemOf(
    explore(network.behaviour(depth), limit),
    (joint) => network.nameOf(joint),
    (label) => label,
  );
}

/** Modules on one clock. A word is read in the reaction that writes it, so no tick comes while one waits. */
export function composeSynchronous(
  automata: readonly MicrostepAutomaton[],
  options: SearchOptions = {},
): MicrostepAutomaton {
  const system = compose(automata, limitOf('composeSynchronous', options));
  return { ...system, name: automata.map(({ name }) => name).join(' | ') };
}

export const depthOf = ({ depth = 1 }: { readonly depth?: number }): number => checkInteger('depth', depth, { min: 1 });

/** Modules on the clocks `τ1`, `τ2`, … with a FIFO of `depth` words, by default one, on each channel. */
export function composeAsynchronous(
  automata: readonly MicrostepAutomaton[],
  options: SearchOptions & { readonly depth?: number } = {},
): TransitionSystem {
  return compose(automata, limitOf('composeAsynchronous', options, ['depth']), depthOf(options));
}

/** Whether every reaction of an automaton or a synchronous composition can end. `blocked` lists the states where none can. */
export function checkNonBlocking(automaton: MicrostepAutomaton): Verdict & { readonly blocked: readonly string[] } {
  const space = spaceOfSystem(automaton);
  const { states, moves, isComplete } = space;
  const canTick = gather(
    states.length,
    (state) => targetsOf(space, state),
    // In a system that was cut off, a state with no edges may just not have been visited.
    (state) => moves[state].some(({ label }) => label === TICK) || (!isComplete && moves[state].length === 0),
    (parts) => parts.includes(true),
  );
  const [first, blocked] = [canTick.indexOf(false), states.filter((_, state) => !canTick[state])];
  const verdict = first < 0 ? otherwiseOf(space) : failure(`No tick can follow ${states[first]}.`, space.pathTo(first));
  return { ...verdict, blocked };
}
