// The replica of the application beside each node: it proposes, and notes what is decided and when.
import fc from 'fast-check';
import { range, type UIntType } from 'plesio';
import { consensusCost, type ByzantineConsensusClusterOptions, multisyncTiming } from 'plesio/lib';
import type { ClockOption, InDomain, InputPort, OutputPort, Sim } from 'plesio/sim';
import { skewedClocks } from 'plesio/testing';
import type { Log, Script, Timing } from './scripts.js';

export interface Setup extends Pick<
  ByzantineConsensusClusterOptions<UIntType>,
  'type' | 'faults' | 'nodes' | 'depth' | 'latencyTicks' | 'unchecked'
> {
  readonly precision: number;
  readonly receiverLatency: number;
}

export function planOf({ faults = 1, nodes = 3 * faults + 1, precision, receiverLatency, ...rest }: Setup) {
  const { latencyTicks = multisyncTiming({ precision, receiverLatency }).byteLatency, unchecked } = rest;
  const cost = consensusCost({ faults, nodes, latencyTicks, unchecked });
  return { algorithm: { faults, nodes }, latencyTicks, cost };
}

export type Clocks = Record<`node${number}`, ClockOption>;

/** Clocks that stall and overtake each other within the precision. Equal ones would show nothing, and are left out. */
export function clocksOf(nodes: number, ticks: number, seed: number): Clocks {
  const names = range(nodes).map((node) => `node${node}` as const);
  const uneven = skewedClocks(names, { ticks }).filter(({ node0 }) => 'edges' in node0);
  return fc.sample(fc.noBias(uneven), { seed, numRuns: 1 })[0];
}

export interface NodePorts extends InDomain {
  readonly proposal: InputPort<number>;
  readonly proposalTaken: OutputPort<boolean>;
  readonly decision: OutputPort<number>;
  readonly decisionStrobe: OutputPort<boolean>;
}

/** Each of the node's proposals is offered until it is taken. */
export function propose(sim: Sim, node: number, ports: NodePorts, scripts: readonly Script[], timing: Timing): void {
  void sim.fork(async () => {
    for (const [phase, { proposals }] of scripts.entries()) {
      ports.proposal.set(proposals[node]);
      await sim.tick(phase === 0 ? 1 : timing.phaseTicks - 1, ports);
      await sim.until(() => ports.proposalTaken.sampled(), { domain: ports });
    }
  });
}

/** Looks at every cycle from the end of reset, so a strobe that is early, late or doubled shows in the log. */
export async function logOf(sim: Sim, node: number, ports: NodePorts, count: number, look?: () => void): Promise<Log> {
  const [decisions, cycles]: number[][] = [[], []];
  for (let cycle = 0; decisions.length < count; cycle++) {
    await sim.tick(1, ports);
    if (!ports.decisionStrobe.sampled()) continue;
    decisions.push(ports.decision.sampled());
    cycles.push(cycle);
    look?.();
  }
  return { node, decisions, cycles };
}
