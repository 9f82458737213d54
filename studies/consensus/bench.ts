// Nodes on skewed clocks, joined by a model of links with a fixed latency. The testbench plays the faulty nodes.
import { connect, Domain, instance, Module, range, type UIntType } from 'plesio';
import { consensusCost, EigConsensusNode, type EigConsensusNodeOptions } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { logOf, propose } from './application.js';
import { agree } from './oracle.js';
import { breachesOf, type Script } from './scripts.js';

export function benchOf(
  {
    precision,
    receiverLatency,
    ...options
  }: EigConsensusNodeOptions<UIntType> & { precision: number; receiverLatency: number },
  faulty: readonly number[],
) {
  const { faults = 1, nodes = 3 * faults + 1, unchecked } = options;
  const latencyTicks = precision + 13 + receiverLatency;
  const algorithm = { faults, nodes };
  const cost = consensusCost({ faults, nodes, latencyTicks, unchecked });
  const Node = EigConsensusNode({ ...options, latencyTicks });
  const correct = range(nodes).filter((node) => !faulty.includes(node));
  const ports = Object.fromEntries(correct.map((node) => [`node${node}`, Domain(Node.ports, { reset: 'async' })]));
  const design = Module('Bench', ports, (io) => {
    for (const [name, domain] of Object.entries(io)) {
      const node = instance(Node, { domain, name });
      for (const key of ['proposal', 'proposalTaken', 'decision', 'decisionStrobe', 'tx', 'rx'] as const)
        connect(domain[key], node[key]);
    }
  });
  const play = (given: readonly Script[] | ((random: () => number) => Script[]), { seed }: { seed: number }) => {
    const clocks = Object.fromEntries(
      correct.map((node) => [
        `node${node}`,
        { frequency: '10ns', phase: `${((node + seed) * 17) % (10 * precision)}ns` },
      ]),
    );
    return simulate(design, { seed, clocks, reset: 'manual' }, async (dut, sim) => {
      const scripts = typeof given === 'function' ? given(sim.random('scripts')) : given;
      const phases = scripts.map(({ proposals, lie }) => agree(algorithm, proposals, faulty, lie));
      const sent = range(nodes).map((): number[] => []);
      for (const node of correct) {
        const own = dut[`node${node}`];
        own.tx.ready.set(true);
        const lies = range(nodes).map((from) => phases.flatMap((phase) => phase.sent[from][node]));
        void sim.fork(() =>
          propose(
            sim,
            own,
            scripts.map(({ proposals }) => proposals[node]),
            cost,
          ),
        );
        void sim.fork(async () => {
          const due = new Map<number, number>();
          for (await sim.tick(2, own); ; await sim.tick(1, own)) {
            const cycle = sim.cycles(own);
            if (own.tx.valid.get()) due.set(cycle + latencyTicks, sent[node].push(own.tx.data.get()) - 1);
            const index = due.get(cycle);
            if (index === undefined) continue;
            own.rx.forEach((rx, from) => {
              const word = (faulty.includes(from) ? lies : sent)[from].at(index);
              rx.set({ isData: word !== undefined, data: word ?? 0 });
            });
          }
        });
      }
      const logs = await Promise.all(correct.map((node) => logOf(sim, node, dut[`node${node}`], scripts.length)));
      const unlike = range(scripts.length).filter((phase) =>
        logs.some(({ node, decisions }) => decisions[phase] !== phases[phase].views[node].decision),
      );
      return { logs, unlike, breaches: breachesOf(scripts, logs, cost) };
    });
  };
  return { algorithm, play };
}
