// Designs that must fail, each beside the one that does not.
import { declareSkew, Domain, Enum, Input, instance, Module, Output, range, Vec } from 'plesio';
import { MultisyncVoter } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import type { Table } from '../support/study.js';
import { type Clocks, clocksOf, type Setup } from './application.js';
import { benchOf } from './bench.js';
import { truthful } from './scripts.js';

const PUBLISHED_LINK = { precision: 4, receiverLatency: 3 };

/** Node 0 stalls behind the reset, until the others are as far ahead as they may be. */
const FULL_LEAD: Clocks = {
  node0: { frequency: '10ns', stalls: [{ at: '45ns', for: '45ns' }] },
  ...Object.fromEntries([1, 2, 3].map((node) => [`node${node}`, '10ns'])),
};

/** What four correct nodes decide at the full lead, when all propose 7. */
export async function decisionsOnSeven(change: Partial<Setup>): Promise<number[]> {
  const bench = benchOf({ ...PUBLISHED_LINK, ...change }, []);
  const { logs } = await bench.play([{ proposals: [7, 7, 7, 7], lie: truthful }], { seed: 1, clocks: FULL_LEAD });
  return logs.map(({ decisions }) => decisions[0]);
}

const ASPECTS = ['halt', 'free'] as const;
const Aspect = Enum(...ASPECTS);
const Replica = Domain({ tells: Input(Vec(Aspect, 3)), vote: Output(Aspect) }, { reset: 'async' });
const Voter = MultisyncVoter({ type: Aspect });

export const ReplicatedVoters = Module('ReplicatedVoters', { node0: Replica, node1: Replica, node2: Replica }, (io) => {
  const nodes = [io.node0, io.node1, io.node2];
  declareSkew(nodes, { ticks: 4 });
  nodes.forEach((voter, index) => {
    const domains = { replica0: io.node0, replica1: io.node1, replica2: io.node2, voter };
    const own = instance(Voter, domains, { name: `voter${index}`, keep: true });
    [own.replica0, own.replica1, own.replica2].forEach(({ data }, from) => data.set(nodes[from].tells[index]));
    voter.vote.set(own.voter.value);
  });
});

const skewed = clocksOf(3, 4, 1);
const THREE_CLOCKS = { node0: skewed.node0, node1: skewed.node1, node2: skewed.node2 };

/** Two correct replicas have sampled a signal differently. The third tells each what it believes, or both the same. */
export const votesOfCorrect = (isTwoFaced: boolean): Promise<string[]> =>
  simulate(ReplicatedVoters, { seed: 1, clocks: THREE_CLOCKS }, async ({ node0, node1, node2 }, sim) => {
    node0.tells.set(range(3).map(() => 'halt'));
    node1.tells.set(range(3).map(() => 'free'));
    node2.tells.set([isTwoFaced ? 'halt' : 'free', 'free', 'free']);
    await sim.tick(20);
    return [node0.vote.get(), node1.vote.get()];
  });

/** The same with three correct nodes of a cluster. */
export async function decisionsOfCorrect(): Promise<string[]> {
  const proposals = [0, 1, 1, 0];
  const bench = benchOf({ precision: 4, receiverLatency: 1 }, [3]);
  const { logs } = await bench.play([{ proposals, lie: ({ receiver }) => proposals[receiver] }], { seed: 1 });
  return logs.map(({ decisions }) => ASPECTS[decisions[0]]);
}

export async function controlsTable(): Promise<Table> {
  const isSeven = (decisions: readonly number[]): boolean => decisions.every((decision) => decision === 7);
  const isAgreed = (votes: readonly string[]): boolean => new Set(votes).size === 1;
  const row = <T>(
    name: string,
    mustWork: boolean,
    results: readonly T[],
    works: (results: readonly T[]) => boolean,
  ) => ({
    cells: [name, mustWork ? 'works' : 'fails', results.join(', ')],
    holds: works(results) === mustWork,
  });
  return {
    title: 'Negative controls (simulated)',
    columns: ['Design', 'Expected', 'Results of the correct nodes'],
    rows: [
      row('All propose 7, at the full lead: depth 9, latency 20', true, await decisionsOnSeven({}), isSeven),
      row('  Rings of depth 8', false, await decisionsOnSeven({ depth: 8, unchecked: true }), isSeven),
      row(
        '  Rounds for a latency of 19',
        false,
        await decisionsOnSeven({ latencyTicks: 19, unchecked: true }),
        isSeven,
      ),
      row('Correct replicas differ: three MultisyncVoters', true, await votesOfCorrect(false), isAgreed),
      row('  The third replica is two-faced', false, await votesOfCorrect(true), isAgreed),
      row('  A cluster of four, of which one is two-faced', true, await decisionsOfCorrect(), isAgreed),
    ],
  };
}
