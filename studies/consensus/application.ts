// The replica of the application beside each node: it proposes, and notes what is decided and when.
import type { InDomain, InputPort, OutputPort, Sim } from 'plesio/sim';
import type { Log, Timing } from './scripts.js';

export interface NodePorts extends InDomain {
  readonly proposal: InputPort<number>;
  readonly proposalTaken: OutputPort<boolean>;
  readonly decision: OutputPort<number>;
  readonly decisionStrobe: OutputPort<boolean>;
}

/** Each proposal is offered until the node takes it. */
export async function propose(sim: Sim, ports: NodePorts, proposals: readonly number[], { phaseTicks }: Timing) {
  for (const proposal of proposals) {
    ports.proposal.set(proposal);
    await sim.until(() => ports.proposalTaken.get(), { domain: ports });
    await sim.tick(phaseTicks - 1, ports);
  }
}

/** Looks at every cycle, so a strobe that is early, late or doubled shows in the log. */
export async function logOf(sim: Sim, node: number, ports: NodePorts, count: number): Promise<Log> {
  const [decisions, cycles]: number[][] = [[], []];
  while (decisions.length < count) {
    await sim.tick(1, ports);
    if (!ports.decisionStrobe.get()) continue;
    decisions.push(ports.decision.get());
    cycles.push(sim.cycles(ports));
  }
  return { node, decisions, cycles };
}
