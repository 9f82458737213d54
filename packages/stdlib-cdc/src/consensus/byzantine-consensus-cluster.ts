import {
  assert,
  Bool,
  checkOptionNames,
  clockedBy,
  type DataType,
  type Delay,
  delay,
  delayRangeOf,
  deriveDomain,
  Domain,
  instance,
  Module,
  range,
  requireSkew,
  resetOf,
  type UInt,
  type UIntType,
  Wire,
  withDomain,
} from '@plesio/hdl-core';
import { atLeast } from '../clockless/threshold-gate.js';
import { ASYNC_RESET } from '../multisync/ring-buffer.js';
import { typeOr } from '../payload.js';
import {
  ConsensusMember,
  type ConsensusMemberOptions,
  MEMBER_OPTIONS,
  numbered,
  skewAmong,
} from './consensus-member.js';
import { buildableSizeOf } from './cost.js';
import { applicationPorts } from './eig-consensus-node.js';

export interface ByzantineConsensusClusterOptions<T extends DataType> extends ConsensusMemberOptions<T> {
  /** Of each wire between two nodes, in simulation. Size the links for it with `delays`. */
  readonly wireDelay?: Delay;
}

/** An edge that is still on a wire as reset ends would be counted at its far end. `longest` is in picoseconds. */
function assertWiresAtRest(domains: readonly Domain[], clocks: readonly Bool[], longest: number, faults = 0): void {
  const lingering = { rise: '0ps', fall: `${Math.ceil(longest)}ps` };
  const areBusy = clocks.map((clock, node) => delay(clock, lingering, { style: 'inertial', name: `isBusy${node}` }));
  // A node that starts early may have ticked by the time another does.
  const areLate = areBusy.map((isBusy, node) =>
    isBusy.and(delay(resetOf(domains[node]), '1fs', { name: `held${node}` })),
  );
  for (const domain of domains)
    withDomain(clockedBy(resetOf(domain), { edge: 'falling' }), () =>
      assert(
        atLeast(areLate, faults + 1).not(),
        "ticks are on the wires as reset ends: with a wireDelay, hold the clocks low during reset, or simulate with reset: 'manual'",
      ),
    );
}

/**
 * Lets replicas on clocks of their own agree on a value, although up to `faults` of them do anything at all and show
 * each of the others something else. The domains `node0`, `node1` and so on each have the ports by which an
 * `EigConsensusNode` takes a `proposal` and gives a `decision`. In each phase all correct nodes decide alike, and if they
 * have proposed one value, on that. `consensusCost` gives the cycles: by default a phase takes 90.
 *
 * It is a `ConsensusMember` for each node, with a link from each to each. There is no common clock, no central voter and
 * no synchronizer. The clocks must stay within `precision` ticks of each other, counted from the end of their resets,
 * and a parent must say so with `declareSkew`.
 */
export function ByzantineConsensusCluster<T extends DataType = UIntType<8>>(
  options: ByzantineConsensusClusterOptions<T> = {},
) {
  checkOptionNames('ByzantineConsensusCluster', options, [...MEMBER_OPTIONS, 'wireDelay']);
  const { wireDelay, ...own } = options;
  const Member = ConsensusMember<T>(own);
  const [{ nodes }, skew] = [buildableSizeOf(own), skewAmong(own)];
  const longest = wireDelay === undefined ? 0 : delayRangeOf(wireDelay, 'wireDelay').max;
  const ports = numbered('node', nodes, Domain(applicationPorts(typeOr(options.type)), ASYNC_RESET));

  return Module('ByzantineConsensusCluster', ports, (io) => {
    const domains = range(nodes).map((node) => io[`node${node}`]);
    requireSkew(domains, skew);
    const clocks = range(nodes).map((node) => Wire(Bool).named(`lineClock${node}`));
    const wired = <S extends Bool | UInt>(signal: S, from: number, to: number, name: string) =>
      wireDelay === undefined || from === to ? signal : delay(signal, wireDelay, { name: `${name}${from}to${to}` });

    const members = domains.map((local, to) => {
      const lines = domains.map((sender, from): [string, Domain] => [
        `from${from}`,
        deriveDomain(sender, { clock: wired<Bool>(clocks[from], from, to, 'clock'), edge: 'rising' }),
      ]);
      return instance(Member, { local, ...Object.fromEntries(lines) }, { name: `member${to}`, keep: true });
    });

    members.forEach(({ local }, from) => {
      local.proposal.set(domains[from].proposal);
      domains[from].proposalTaken.set(local.proposalTaken);
      domains[from].decision.set(local.decision);
      domains[from].decisionStrobe.set(local.decisionStrobe);
      clocks[from].set(local.line.clock);
      members.forEach((member, to) => member[`from${from}`].data.set(wired(local.line.data, from, to, 'data')));
    });
    if (longest > 0) assertWiresAtRest(domains, clocks, longest, skew.faults);
  });
}
