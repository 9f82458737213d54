import {
  type AnySignal,
  Bool,
  Bundle,
  type BundleType,
  checkChoice,
  checkOptionNames,
  type DataType,
  type InOutType,
  instance,
  Module,
  type OptionalPort,
  type OrientedType,
  Output,
  type Ports,
  range,
  refuseOption,
  type Setter,
  type Type,
  typeOf,
  Vec,
  type VecType,
} from '@plesio/hdl-core';
import { GrayCounter } from '../coding/index.js';
import { allOf } from '../logic/index.js';
import { MajorityVoter } from './majority-voter.js';

type DefaultPorts = ReturnType<typeof GrayCounter<false>>['ports'];

/** The ports that a module really has, as the fields of a bundle. */
type Present<P extends Ports> = {
  readonly [K in keyof P as P[K] extends OptionalPort<Type, false> ? never : K]: P[K] extends OptionalPort<infer T>
    ? T
    : Extract<P[K], Type>;
};

export interface TripleModularRedundancyOptions<P extends Ports> {
  /** A module with one implicit domain. */
  readonly replica?: Module<P>;
  readonly voters?: 1 | 3;
}

function presentPorts<P extends Ports>(replica: Module<P> | undefined): Present<P> {
  if (typeof replica?.ports !== 'object')
    refuseOption('replica must be a module.', 'Call its generator first, as in GrayCounter().');
  const entries = Object.entries(replica.ports).flatMap(([key, port]) => {
    if (port.kind === 'domain')
      refuseOption(
        `The replica ${replica.name} has the Domain group '${key}', and a plain vote needs one implicit clock.`,
        'Between clocks, use a MultisyncVoter.',
      );
    return port.kind !== 'optional' ? [[key, port]] : port.present ? [[key, port.inner]] : [];
  });
  return Object.fromEntries(entries) as Present<P>;
}

/** A part of an interface that goes one way as a whole. */
interface Word {
  readonly path: readonly string[];
  readonly isInput: boolean;
  /** No direction is stated inside it. */
  readonly isPlain: boolean;
}

function wordsOf(port: Type, path: readonly string[] = [], isInput = false): Word[] {
  const type = port as OrientedType | BundleType | VecType | InOutType | { readonly kind: 'bool' };
  if (type.kind === 'inout')
    refuseOption(`The replica's port '${path.join('.')}' is tri-state, which no vote can drive.`);
  if (type.kind === 'oriented')
    return wordsOf(type.inner, path, isInput !== type.flipped).map((word) => ({ ...word, isPlain: false }));
  const members =
    type.kind === 'bundle'
      ? Object.entries(type.fields)
      : type.kind === 'vec'
        ? range(type.length).map((index) => [String(index), type.element] as const)
        : [];
  const words = members.flatMap(([key, member]) => wordsOf(member, [...path, key], isInput));
  return words.every(({ isPlain }) => isPlain) ? [{ path, isInput, isPlain: true }] : words;
}

const partOf = (ports: unknown, { path }: Word): AnySignal & Setter<unknown> =>
  path.reduce((whole, key) => (whole as Record<string, unknown>)[key], ports) as AnySignal & Setter<unknown>;

/**
 * Three copies of any module of one clock, and a vote on each of its outputs, which masks one faulty copy. Each of
 * `lanes` has the ports of the replica. With one voter, the one lane feeds all copies, and that voter is a single point
 * of failure. With three, lane i feeds copy i and has voters of its own, so such blocks can be chained lane by lane.
 *
 * `found[i]` is low while some output of lane i has no majority, and that output is then 0. Synthesis keeps the copies
 * and the voters apart. Nothing repairs the state of a copy, and copies agree only on state that has a reset.
 */
export function TripleModularRedundancy<P extends Ports = DefaultPorts>(
  options: TripleModularRedundancyOptions<P> = {},
) {
  checkOptionNames('TripleModularRedundancy', options, ['replica', 'voters']);
  const replica = options.replica ?? (GrayCounter() as Module as Module<P>);
  const voters = checkChoice('voters', options.voters ?? 1, [1, 3]);
  const Lane = Bundle(presentPorts(replica));
  const words = wordsOf(Lane).filter(({ path }) => path.length > 0);

  return Module('TripleModularRedundancy', { lanes: Vec(Lane, voters), found: Output(Vec(Bool, voters)) }, (io) => {
    const copies = range(3).map((index) =>
      instance(replica as Module as Module<Record<string, Type>>, { name: `replica${index}`, keep: true }),
    );
    for (const word of words.filter(({ isInput }) => isInput))
      copies.forEach((copy, index) => partOf(copy, word).set(partOf(io.lanes[index % voters], word)));

    const outputs = words
      .filter(({ isInput }) => !isInput)
      .map((word) => {
        const votes = copies.map((copy) => partOf(copy, word));
        return { word, votes, Voter: MajorityVoter<DataType>({ type: typeOf(votes[0]) }) };
      });
    io.lanes.forEach((lane, index) => {
      const found = outputs.map(({ word, votes, Voter }) => {
        const voter = instance(Voter, { name: [`voter${index}`, ...word.path].join('_'), keep: true });
        voter.votes.set(votes);
        partOf(lane, word).set(voter.value);
        return voter.found;
      });
      io.found[index].set(allOf(found));
    });
  });
}
