// Plays scripts on a cluster with its real links, on skewed clocks, and holds the decisions to the software's.
import { range, type UIntType } from 'plesio';
import { ByzantineConsensusCluster } from 'plesio/lib';
import { type Sim, simulate } from 'plesio/sim';
import { type Clocks, clocksOf, logOf, type NodePorts, planOf, propose, type Setup } from './application.js';
import { clusterWithLiars, tellLies } from './liars.js';
import { agree, type Phase } from './oracle.js';
import { breachesOf, type Script } from './scripts.js';

type Scripts = readonly Script[] | ((random: () => number) => Script[]);

export function benchOf(setup: Setup, faulty: readonly number[]) {
  const { algorithm, cost } = planOf(setup);
  const correct = range(algorithm.nodes).filter((node) => !faulty.includes(node));
  const [Honest, Lying] = [ByzantineConsensusCluster<UIntType>(setup), clusterWithLiars(setup, faulty)];

  async function run(
    dut: Record<`node${number}`, NodePorts>,
    sim: Sim,
    given: Scripts,
    lie?: (phases: Phase[]) => void,
  ) {
    const scripts = typeof given === 'function' ? given(sim.random('scripts')) : given;
    const phases = scripts.map((script) => agree(algorithm, script.proposals, faulty, script.lie));
    lie?.(phases);
    for (const node of correct) propose(sim, node, dut[`node${node}`], scripts, cost);
    const logs = await Promise.all(correct.map((node) => logOf(sim, node, dut[`node${node}`], scripts.length)));
    const unlike = range(scripts.length).filter((phase) =>
      logs.some(({ node, decisions }) => decisions[phase] !== phases[phase].views[node].decision),
    );
    return { logs, unlike, breaches: breachesOf(scripts, logs, cost) };
  }

  function play(scripts: Scripts, { seed, clocks }: { readonly seed: number; readonly clocks?: Clocks }) {
    const options = { seed, clocks: clocks ?? clocksOf(algorithm.nodes, setup.precision, seed) };
    if (faulty.length === 0) return simulate(Honest, options, (dut, sim) => run(dut, sim, scripts));
    return simulate(Lying, options, (dut, sim) =>
      run(dut, sim, scripts, (phases) => {
        for (const liar of faulty) void sim.fork(() => tellLies(sim, setup, liar, dut[`node${liar}`], phases));
      }),
    );
  }
  return { algorithm, play };
}
