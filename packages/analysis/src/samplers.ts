import type { Clocked, NetId } from '@plesio/hdl-core/internal';
import { type Crossing, endsOf } from './check.js';
import type { Sink } from './circuit/circuit.js';
import type { Family } from './circuit/families.js';
import type { Link } from './crossings/link.js';
import type { Survey } from './survey.js';

/** A crossing whose far end has a clock edge, and so can be provoked. */
export type SampledCrossing = Pick<Crossing, 'from' | 'to'>;

export interface SampledSource {
  /** A register, memory or pin. */
  readonly net: NetId;
  readonly crossing: SampledCrossing;
  /** For a pin: the same for those that one clock changes. */
  readonly family: Family;
  /** It goes straight into a synchronizer. */
  readonly isSynchronized: boolean;
  /** It must not change while it is taken. */
  readonly isStrobed: boolean;
}

/** A register, or the write ports of a memory, that can see a change of another family too late. */
export interface Sampler {
  readonly net: NetId;
  readonly name: string;
  readonly family: Family;
  readonly timing: Clocked;
  readonly sources: readonly SampledSource[];
}

export interface Samplers {
  readonly samplers: readonly Sampler[];
  readonly crossings: readonly SampledCrossing[];
  familyOf(clock: NetId): Family | undefined;
}

/** What a simulator needs to know to model metastability. */
export function samplersOf({ ledger, excuses, strobedData }: Survey): Samplers {
  const { wiring, circuit } = ledger.structure;
  const strobed = new Set(strobedData);
  // A clock that stands still has no edge at which to miss the end of its reset.
  const held = new Set([...excuses.granted].flatMap(([{ links }, { releases }]) => (releases ? links : [])));
  const found = new Map<Family, Map<NetId, Sampler & { sources: SampledSource[] }>>();
  const crossings: SampledCrossing[] = [];
  const isSampled = ({ kind }: Sink): boolean => kind === 'register' || kind === 'memory' || kind === 'reset';
  const netsOf = ({ sources, toFamily }: Link): NetId[] =>
    [...new Set(Array.from(sources, (bit) => wiring.bits.netOf(bit)))].filter(
      (net) => wiring.cells[net].kind !== 'latch' && circuit.foreignFamilyOf(net, toFamily),
    );

  for (const link of ledger.links.filter((each) => isSampled(each.to) && !held.has(each) && netsOf(each).length > 0)) {
    const crossing = endsOf(ledger, link);
    crossings.push(crossing);
    const { toFamily: family } = link;
    const facts = {
      crossing,
      family: link.fromFamily,
      isSynchronized: link.chains.length > 0 && link.to.kind !== 'reset',
      isStrobed: strobed.has(link),
    };
    const ofFamily = found.get(family) ?? new Map<NetId, Sampler & { sources: SampledSource[] }>();
    found.set(family, ofFamily);
    for (const { net, timing } of link.sinks) {
      if (!timing) continue;
      const sampler = ofFamily.get(net) ?? { net, name: wiring.nameOf(net), family, timing, sources: [] };
      ofFamily.set(net, sampler);
      for (const source of netsOf(link)) sampler.sources.push({ net: source, ...facts });
    }
  }
  const samplers = [...found.values()].flatMap((each) => [...each.values()]);
  return { samplers, crossings, familyOf: (clock) => circuit.families.ofClock(clock) };
}
