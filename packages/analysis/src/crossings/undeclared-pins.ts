import type { NetId } from '@plesio/hdl-core/internal';
import { capturesOf, isChain } from './captures.js';
import { findResetSynchronizers, resetGroupsOf } from './reset-synchronizers.js';
import { Circuit, joinFamilies, MIXED } from '../circuit/circuit.js';
import { Families, type Family } from '../circuit/families.js';
import { Structure } from '../circuit/structure.js';
import type { Wiring } from '../circuit/wiring.js';

/** For each net, the family of the flip-flops that sample it. */
function findSamplers({ wiring, sinks }: Circuit): (Family | undefined)[] {
  const samplers = new Array<Family | undefined>(wiring.cells.length).fill(undefined);
  for (const { kind, family, reads } of sinks)
    if (kind !== 'clock') for (const net of reads) samplers[net] = joinFamilies(samplers[net], family);
  for (const net of wiring.order.toReversed())
    for (const operand of wiring.before(net)) samplers[operand] = joinFamilies(samplers[operand], samplers[net]);
  return samplers;
}

/** By pin and family: how many flip-flops use the pin as it comes, and not through a synchronizer. */
function countDirectUses(structure: Structure, pins: readonly NetId[]): Map<NetId, Map<Family, number>> {
  const { wiring, circuit } = structure;
  const uses = new Map(pins.map((net) => [net, new Map<Family, number>()]));
  const count = (bits: readonly number[], family: Family, weight: number): void => {
    for (const tally of bits.flatMap((bit) => uses.get(wiring.bits.netOf(bit)) ?? []))
      if (weight > 0) tally.set(family, (tally.get(family) ?? 0) + weight);
  };
  for (const sink of circuit.sinks) {
    if (!sink.family || sink.kind === 'clock' || sink.kind === 'reset' || !circuit.mayCross(sink)) continue;
    for (const capture of capturesOf(structure, sink, sink.family))
      count(capture.foreign, sink.family, Number(!isChain(capture)));
  }
  for (const group of resetGroupsOf(structure)) {
    const foreign = circuit.foreignBitsIn([group.active], group.family);
    if (foreign.length > 0) count(foreign, group.family, findResetSynchronizers(structure, group).exposed.length);
  }
  return uses;
}

/**
 * A circuit in which each input without a declared domain has that of the registers that it feeds. Of several, it has
 * the one that uses it most without a synchronizer. If all use one, it has none.
 */
export function circuitOf(wiring: Wiring): Circuit {
  const families = new Families(wiring);
  const pins = [...wiring.inputs]
    .filter(([, { port, box }]) => port.isUndeclared && !box && port.role === 'data')
    .map(([net]) => net);
  let circuit = new Circuit(wiring, families);
  if (pins.length === 0) return circuit;

  const samplers = findSamplers(circuit);
  for (const net of pins) if (samplers[net] !== MIXED) families.assign(net, samplers[net]);
  circuit = new Circuit(wiring, families);
  const shared = pins.filter((net) => samplers[net] === MIXED);
  if (shared.length === 0) return circuit;

  for (const [net, tally] of countDirectUses(new Structure(circuit), shared))
    families.assign(net, [...tally].sort(([, a], [, b]) => b - a).at(0)?.[0]);
  return new Circuit(wiring, families);
}
