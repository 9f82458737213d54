import {
  checkInteger,
  checkOptionNames,
  connect,
  type DataType,
  Domain,
  Input,
  instance,
  Module,
  pack,
  range,
  refuseOption,
  requireSkew,
  type SkewDeclaration,
  UInt,
  type UIntType,
  unpack,
} from '@plesio/hdl-core';
import { MultisyncReceiver } from '../multisync/receiver.js';
import { ASYNC_RESET } from '../multisync/ring-buffer.js';
import { type MultisyncLinkOptions, multisyncTiming, RING_OPTIONS, ringSettings } from '../multisync/settings.js';
import { MultisyncTransmitter } from '../multisync/transmitter.js';
import { typeOr } from '../payload.js';
import { buildableSizeOf } from './cost.js';
import { applicationPorts, EigConsensusNode } from './eig-consensus-node.js';
import { type EigResolverOptions, TREE_OPTIONS } from './eig-resolver.js';
import type { RoundTiming } from './round-plan.js';

export interface ConsensusMemberOptions<T extends DataType>
  extends EigResolverOptions<T>, Omit<MultisyncLinkOptions, 'lanes'>, Pick<RoundTiming, 'paddingSlots'> {
  /** What the rounds take the links' latency to be. Any other than the true one is refused. */
  readonly latencyTicks?: number;
}

export const MEMBER_OPTIONS = [...TREE_OPTIONS, ...RING_OPTIONS, 'receiverLatency', 'latencyTicks', 'paddingSlots'];

/** The ports `prefix0`, `prefix1` and so on. */
export const numbered = <Prefix extends string, V>(prefix: Prefix, count: number, port: V) =>
  Object.fromEntries(range(count).map((index) => [`${prefix}${index}`, port])) as Record<`${Prefix}${number}`, V>;

/** What the clocks of all nodes must keep. A bound needs two correct clocks, which an unchecked size may not leave. */
export function skewAmong<T extends DataType>(options: ConsensusMemberOptions<T>): SkewDeclaration {
  const { nodes, faults } = buildableSizeOf(options);
  checkInteger('nodes', nodes, { min: 2 });
  return { ticks: ringSettings(options).precision, faults: Math.min(faults, nodes - 2) };
}

/**
 * One chip of a `ByzantineConsensusCluster`: an `EigConsensusNode`, a `MultisyncTransmitter`, and a `MultisyncReceiver`
 * for each node. Lead `local.line` to every member, this one included. Bind the domain `from0` to the line clock and the
 * reset of node 0, `from1` to those of node 1, and so on. A line has a data wire for each eight bits of `type`.
 */
export function ConsensusMember<T extends DataType = UIntType<8>>(options: ConsensusMemberOptions<T> = {}) {
  checkOptionNames('ConsensusMember', options, MEMBER_OPTIONS);
  const { type: given, faults, nodes: wanted, rule, defaultValue, latencyTicks, paddingSlots, ...sizes } = options;
  const { unchecked, onOverrun = 'count' } = options;
  const type = typeOr(given);
  const { nodes } = buildableSizeOf({ faults, nodes: wanted, unchecked });
  const lanes = Math.ceil(checkInteger('The width of type', type.width, { min: 1, max: 512 }) / 8);
  const { startupTicks, slotTicks, byteLatency } = multisyncTiming(sizes);
  if (latencyTicks !== undefined && latencyTicks !== byteLatency && !unchecked)
    refuseOption(
      `latencyTicks must be that of the links, which is ${byteLatency}, not ${latencyTicks}.`,
      'Leave it out. To change the latency, give a receiverLatency or a prefill.',
    );
  const timing = { startupTicks, slotTicks, latencyTicks: latencyTicks ?? byteLatency, paddingSlots };
  const Node = EigConsensusNode<T>({ type, faults, nodes, rule, defaultValue, unchecked, ...timing });
  const [Transmitter, Receiver] = [MultisyncTransmitter({ lanes }), MultisyncReceiver({ ...sizes, lanes, onOverrun })];
  const skew = skewAmong(options);
  const ports = Object.assign(
    { local: Domain({ ...applicationPorts(type), line: Transmitter.ports.line }, ASYNC_RESET) },
    numbered('from', nodes, Domain({ data: Input(UInt(lanes)) }, ASYNC_RESET)),
  );

  return Module('ConsensusMember', ports, (io) => {
    const { local } = io;
    const lines = range(nodes).map((sender) => io[`from${sender}`]);
    requireSkew([local, ...lines], skew);
    const node = instance(Node, { domain: local });
    node.proposal.set(local.proposal);
    local.proposalTaken.set(node.proposalTaken);
    local.decision.set(node.decision);
    local.decisionStrobe.set(node.decisionStrobe);

    const transmitter = instance(Transmitter, { domain: local });
    transmitter.push.valid.set(node.tx.valid);
    transmitter.push.data.set({ kind: 'data', data: pack(node.tx.data).resize(8 * lanes) });
    // Both count their slots from one reset. If an upset parts them, this is a faulty node, and no reason to end a run.
    node.tx.ready.set(true);
    connect(transmitter.line, local.line);

    const heard = lines.map((line, sender) => {
      const receiver = instance(Receiver, { line, rx: local }, { name: `receiver${sender}` });
      receiver.line.data.set(line.data);
      return { isData: receiver.rx.isData, data: unpack(type, receiver.rx.data.resize(type.width)) };
    });
    node.rx.set(heard);
  });
}
