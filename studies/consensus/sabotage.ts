// Faults on the wires, clocks and banks of a whole cluster, whose flip-flops have set-up and hold times.
import { range, type UIntType } from 'plesio';
import { ByzantineConsensusCluster } from 'plesio/lib';
import { type Sim, simulate } from 'plesio/sim';
import { consensusRegionsOf, type Fault, injectFault } from 'plesio/testing';
import { clocksOf, logOf, planOf, propose, type Setup } from './application.js';
import { agree } from './oracle.js';
import { breachesOf, randomScripts, truthful } from './scripts.js';

interface Victim {
  readonly sim: Sim;
  readonly node: number;
  readonly receivers: readonly number[];
  readonly width: number;
}

const onBranches =
  (wire: 'clk' | 'data', faultOf: (place: number) => Fault | undefined) =>
  ({ sim, node, receivers }: Victim): void =>
    receivers.forEach((to, place) => {
      const fault = faultOf(place);
      if (fault) injectFault(sim, `member${to}.from${node}_${wire}`, fault);
    });

function flipBanks({ sim, node, receivers, width }: Victim): void {
  const random = sim.random(`flips ${node}`);
  const below = (limit: number): number => Math.floor(limit * random());
  const flip = (): void => {
    const bank = ['receiveLevel', 'currentLevel', 'resolveLevel'][below(3)];
    sim.upset(`member${node}.node.${bank}_${below(receivers.length + 1)}[${below(width)}]`);
    sim.after('7ns', flip);
  };
  flip();
}

/** The clocks have periods of 4 ns and more. */
export const SABOTAGE = {
  nothing: (): void => undefined,
  'line noise': onBranches('data', () => ({ kind: 'arbitrary', every: ['500ps', '9ns'] })),
  'a stuck branch': onBranches('data', (place) => (place === 0 ? { kind: 'stuck', value: false } : undefined)),
  'glitches on its line clocks': onBranches('clk', () => ({
    kind: 'glitching',
    width: '300ps',
    every: ['5ns', '90ns'],
  })),
  'a stopped clock': ({ sim, node }: Victim) => void sim.after('130ns', () => sim.stopClock(`node${node}`)),
  'a racing clock': ({ sim, node }: Victim) =>
    void injectFault(sim, `node${node}_clk`, { kind: 'arbitrary', every: ['150ps', '2ns'] }),
  'bank flips': flipBanks,
};
export type Sabotage = keyof typeof SABOTAGE;

// With a range of delays, the resolver would be worked out anew for each word of its bank.
const FLIP_FLOP = { clockToOutput: '250ps', setup: '200ps', hold: '100ps', unknown: 'coin' } as const;

export function sabotageOf(setup: Setup, faulty: readonly number[]) {
  const { algorithm, cost } = planOf(setup);
  const { nodes, faults } = algorithm;
  const Cluster = ByzantineConsensusCluster<UIntType>(setup);
  const width = setup.type?.width ?? 8;
  const correct = range(nodes).filter((node) => !faulty.includes(node));
  const regions = faulty.flatMap((node) => consensusRegionsOf(Cluster)[node]);
  const flipFlops = { '*': { ...FLIP_FLOP, onViolation: 'log' } } as const;

  return (kind: Sabotage, { seed, phases }: { readonly seed: number; readonly phases: number }) => {
    const clocks = clocksOf(nodes, setup.precision, seed);
    return simulate(Cluster, { seed, clocks, flipFlops, engine: 'timed' }, async (dut, sim) => {
      const violations = { betweenCorrect: 0, fromFaulty: 0 };
      sim.onTimingEvent(({ path }) => {
        violations[regions.some((region) => path.startsWith(`${region}.`)) ? 'fromFaulty' : 'betweenCorrect']++;
      });
      // As a phase is decided, the tree of the next one lies in the banks.
      const scripts = randomScripts(algorithm, width, phases + 1, sim.random('scripts'));
      const trees = scripts.map(({ proposals }) => agree(algorithm, proposals, [], truthful).views[0].level);
      for (const node of range(nodes)) propose(sim, node, dut[`node${node}`], scripts, cost);
      for (const node of faulty)
        SABOTAGE[kind]({ sim, node, width, receivers: range(nodes).filter((other) => other !== node) });

      let falseWords = 0;
      const logs = await Promise.all(
        correct.map((node) => {
          let phase = 0;
          return logOf(sim, node, dut[`node${node}`], phases, () => {
            const tree = trees[++phase];
            for (const at of range(nodes ** (faults + 1)))
              if (Number(sim.peek(`member${node}.node.resolveLevel_${at}`)) !== tree[at]) falseWords++;
          });
        }),
      );
      return { violations, falseWords, breaches: breachesOf(scripts.slice(0, phases), logs, cost) };
    });
  };
}
