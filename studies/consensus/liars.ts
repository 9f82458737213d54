// A cluster in which each faulty node is a transmitter for each receiver, so that it can send well-coded lies.
import { Bool, Bundle, declareSkew, Domain, Input, instance, Module, range, UInt, type UIntType, Vec } from 'plesio';
import { ConsensusMember, MultisyncTransmitter, planRounds } from 'plesio/lib';
import type { Dut, Sim } from 'plesio/sim';
import { planOf, type Setup } from './application.js';
import type { Phase } from './oracle.js';

const Transmitter = MultisyncTransmitter();

export function clusterWithLiars(setup: Setup, faulty: readonly number[]) {
  const { nodes } = planOf(setup).algorithm;
  const Member = ConsensusMember<UIntType>(setup);
  const { proposal, proposalTaken, decision, decisionStrobe } = Member.ports.local.ports;
  const lies = Input(Vec(Bundle({ valid: Bool, data: UInt(8) }), nodes));
  const Node = Domain({ proposal, proposalTaken, decision, decisionStrobe, lies }, { reset: 'async' });
  const ports: Record<`node${number}`, typeof Node> = Object.fromEntries(
    range(nodes).map((node) => [`node${node}`, Node]),
  );

  return Module('ClusterWithLiars', ports, (io) => {
    const domains = range(nodes).map((node) => io[`node${node}`]);
    declareSkew(domains, { ticks: setup.precision });
    const lines = Object.fromEntries(domains.map((domain, node) => [`from${node}`, domain]));
    const members = domains.map((local, node) =>
      faulty.includes(node) ? undefined : instance(Member, { local, ...lines }, { name: `member${node}` }),
    );
    const lineOfLiar = (from: number, to: number): UInt => {
      const { push, line } = instance(Transmitter, { domain: domains[from], name: `liar${from}to${to}` });
      push.valid.set(domains[from].lies[to].valid);
      push.data.set({ kind: 'data', data: domains[from].lies[to].data });
      return line.data;
    };

    members.forEach((member, to) => {
      const own = domains[to];
      own.proposalTaken.set(member?.local.proposalTaken ?? false);
      own.decision.set(member?.local.decision ?? 0);
      own.decisionStrobe.set(member?.local.decisionStrobe ?? false);
      member?.local.proposal.set(own.proposal);
      members.forEach((sender, from) =>
        member?.[`from${from}`].data.set(sender?.local.line.data ?? lineOfLiar(from, to)),
      );
    });
  });
}

type LiarPorts = Dut<ReturnType<typeof clusterWithLiars>>['node0'];

/** Offers each receiver, in the slots of the rounds, what the software has that node send it. */
export async function tellLies(sim: Sim, setup: Setup, liar: number, ports: LiarPorts, phases: readonly Phase[]) {
  const { algorithm, latencyTicks } = planOf(setup);
  const messagesPerRound = range(algorithm.faults + 1).map((depth) => algorithm.nodes ** depth);
  const { rounds, slotTicks, patternTicks } = planRounds({ messagesPerRound, latencyTicks });
  const slots = rounds.flatMap(({ start, messages }) => range(messages).map((index) => start + index * slotTicks));
  let now = 0;
  for (const [phase, { sent }] of phases.entries())
    for (const [index, slot] of slots.entries()) {
      const cycle = phase * patternTicks + slot;
      await sim.tick(cycle - now, ports);
      now = cycle;
      ports.lies.set(sent[liar].map((words) => ({ valid: words[index] !== undefined, data: words[index] ?? 0 })));
    }
}
