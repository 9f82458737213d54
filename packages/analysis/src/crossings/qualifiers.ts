import type { NetId } from '@plesio/hdl-core/internal';
import type { Family } from '../circuit/families.js';
import type { Structure } from '../circuit/structure.js';
import type { Bit } from '../logic/bit-level.js';
import { canBeBlocked, isImpossible } from '../logic/formula.js';
import { type Literal, literalOf, nodeOf, not, TRUE } from '../logic/gates.js';
import { type Capture, isPlainChain } from './captures.js';

/** Cycles within which a synchronizer steers a capture, and within which it shares a cause with the data. */
const STEERING_CYCLES = 8;
const CAUSE_CYCLES = 3;

export interface Qualification {
  /** The synchronizers that steer it. */
  readonly controls: readonly Capture[];
  /** In the sending domain, something links the data to one of those. */
  readonly isTied: boolean;
  /** The controls can keep out all the data at once, and do after reset. So a change while they let it in is a fault. */
  readonly isStrobed: boolean;
  /** They can keep out all the data at once, and do not merely choose among it. */
  readonly canBlockAll: boolean;
}

/** The synchronizers from one family into another, and all that they steer there. */
class Lane {
  readonly chains: Capture[] = [];
  /** By net of a stage. */
  readonly byStage = new Map<NetId, Capture[]>();
  readonly steered = new Set<NetId>();
  /** By net in the sending domain: a synchronizer whose source it steers. */
  causes: Map<NetId, Capture> | undefined;
}

/** Decides whether foreign data is taken only when a synchronized control says so. */
export class Qualifiers {
  private readonly lanes = new Map<Family, Map<Family | undefined, Lane>>();
  private readonly synchronized = new Map<Family, Set<Bit>>();

  constructor(
    private readonly structure: Structure,
    chains: readonly Capture[],
  ) {
    const { wiring, circuit, resets } = structure;
    for (const chain of chains) {
      const [source] = chain.foreign;
      const known = this.synchronized.get(chain.family) ?? new Set<Bit>();
      this.synchronized.set(chain.family, isPlainChain(chain) ? known.add(source).add(this.originalOf(source)) : known);
      if (resets.isReset(source)) continue;
      const lane = this.laneOf(circuit.foreignFamilyOf(wiring.bits.netOf(source), chain.family), chain.family);
      lane.chains.push(chain);
      for (const net of new Set(chain.followers?.stages.map((bit) => wiring.bits.netOf(bit))))
        if (!lane.byStage.get(net)?.some((other) => this.sourceOf(other) === this.sourceOf(chain)))
          lane.byStage.set(net, [...(lane.byStage.get(net) ?? []), chain]);
    }
  }

  /** Whether a bit, or a copy of it, also enters the family through a synchronizer, which makes it a control and not data. */
  isSynchronized(bit: Bit, family: Family): boolean {
    const known = this.synchronized.get(family);
    return known !== undefined && (known.has(bit) || known.has(this.originalOf(bit)));
  }

  /** Of the foreign words in `sources`, all of one family, those that the captures of one sink take safely. */
  qualify(captures: readonly Capture[], sources: readonly (readonly Bit[])[]): (Qualification | undefined)[] {
    const { wiring, circuit } = this.structure;
    const { gates, bits } = wiring;
    const [{ sink, family }] = captures;
    const lane = this.laneOf(circuit.foreignFamilyOf(bits.netOf(sources[0][0]), family), family);
    if (lane.chains.length === 0) return sources.map(() => undefined);

    const steered = this.steeredBy(lane, family);
    const own = sink.kind === 'pin' ? -1 : wiring.wordOf(sink.net);
    const isControl = (bit: Bit): boolean => steered.has(bits.netOf(bit)) && wiring.wordOf(bits.netOf(bit)) !== own;
    const logic = captures.map((capture) => capture.logic);
    const gating = (sink.timing ? circuit.families.logicOf(nodeOf(wiring.edgeOf(sink.timing))).enables : []).filter(
      isControl,
    );
    const controls = this.controlsBehind(lane, [...bits.readBy(logic).filter(isControl), ...gating]);

    const isMemory = (source: readonly Bit[]): boolean => wiring.cells[bits.netOf(source[0])].kind === 'memory';
    const asMemory = (source: readonly Bit[]): Qualification | undefined =>
      this.qualifyByCause(lane, bits.netOf(source[0]), controls);
    if (sources.every(isMemory)) return sources.map(asMemory);

    const all = this.sensitivity(logic, sources.flat());
    const blocks = (sensitive: Literal): boolean => gating.length > 0 || canBeBlocked(gates, sensitive, isControl);
    const canBlockAll = blocks(all);
    const takesOneWord = captures.every(({ foreign }) => new Set(foreign.map((bit) => bits.netOf(bit))).size === 1);
    const isStrobed = canBlockAll && takesOneWord && (gating.length > 0 || this.isBlockedAtRest(all, isControl));
    return sources.map((source) => {
      const net = bits.netOf(source[0]);
      if (isMemory(source)) return asMemory(source);
      // A held word that only passes to an output is taken outside, under the valid flag beside it.
      if (sink.kind === 'pin' && this.isHandedOn(captures, source)) return this.qualifyByCause(lane, net, []);
      if (!canBlockAll && (sources.length === 1 || !blocks(this.sensitivity(logic, source)))) return undefined;
      const isTied =
        circuit.reaching[net]?.isAsync === true ||
        controls.some((chain) => this.structure.ancestry.haveCommonCause(net, this.sourceOf(chain), CAUSE_CYCLES));
      return { controls, isTied, isStrobed, canBlockAll };
    });
  }

  /** A FIFO may read its memory in every cycle. What makes it one is a pointer that crosses as the memory is written. */
  private qualifyByCause(lane: Lane, memory: NetId, steering: readonly Capture[]): Qualification | undefined {
    const { ancestry } = this.structure;
    lane.causes ??= new Map(
      lane.chains.flatMap((chain) =>
        Array.from(ancestry.of(this.sourceOf(chain), CAUSE_CYCLES), (net) => [net, chain] as const),
      ),
    );
    const near = steering.filter((chain) => ancestry.haveCommonCause(memory, this.sourceOf(chain), CAUSE_CYCLES));
    const pointers =
      near.length > 0 ? near : [...ancestry.of(memory, 2)].flatMap((net) => lane.causes?.get(net) ?? []).slice(0, 1);
    if (pointers.length + steering.length === 0) return undefined;
    return {
      controls: pointers.length > 0 ? pointers : steering,
      isTied: pointers.length > 0,
      isStrobed: false,
      canBlockAll: true,
    };
  }

  private isHandedOn(captures: readonly Capture[], source: readonly Bit[]): boolean {
    const { wiring, ancestry } = this.structure;
    const net = wiring.bits.netOf(source[0]);
    const isHeld = wiring.cells[net].kind === 'register' && ancestry.hasFeedback(net) && !ancestry.isCounter(net);
    return isHeld && source.length > 1 && captures.every(({ logic }) => wiring.bits.isBit(nodeOf(logic)));
  }

  /** True when a change of these bits can change the logic. */
  private sensitivity(logic: readonly Literal[], bits: readonly Bit[]): Literal {
    const { gates } = this.structure.wiring;
    const twins = new Map(bits.map((bit) => [bit, gates.variable()]));
    return gates.any(
      gates.differences(
        logic,
        gates.substitute(logic, (node) => twins.get(node)),
      ),
    );
  }

  private isBlockedAtRest(sensitive: Literal, isControl: (bit: Bit) => boolean): boolean {
    const { wiring } = this.structure;
    const { gates, bits } = wiring;
    const atRest = (bit: Bit): Literal => {
      const cell = wiring.registerOf(bit);
      const forced = cell && gates.given([wiring.nextOfBit(bit)], this.structure.resets.signalsOf(cell))[0];
      const value = ((cell?.reset?.value ?? cell?.init ?? 0n) >> BigInt(bits.indexOf(bit))) & 1n;
      return value === 1n || (forced === TRUE && !cell?.reset) ? literalOf(bit) : not(literalOf(bit));
    };
    return isImpossible(gates, gates.given([sensitive], bits.readBy([sensitive]).filter(isControl).map(atRest))[0]);
  }

  private controlsBehind(lane: Lane, signals: readonly Bit[]): Capture[] {
    const { wiring, ancestry } = this.structure;
    const nets = new Set(signals.map((bit) => wiring.bits.netOf(bit)));
    const behind = [...nets, ...[...nets].flatMap((net) => [...ancestry.of(net, STEERING_CYCLES)])];
    return [...new Set(behind.flatMap((net) => lane.byStage.get(net) ?? []))];
  }

  /** The registers that depend on a lane's synchronizers, over any number of cycles. */
  private steeredBy({ steered, byStage }: Lane, family: Family): ReadonlySet<NetId> {
    if (steered.size > 0) return steered;
    for (const net of byStage.keys()) steered.add(net);
    for (const net of steered) {
      const { nets, sinks } = this.structure.fanOut.after(net);
      for (const user of nets) steered.add(user);
      for (const sink of sinks)
        if (sink.family === family && sink.kind !== 'pin' && sink.kind !== 'reset') steered.add(sink.net);
    }
    return steered;
  }

  private originalOf(bit: Bit): Bit {
    const { resets, circuit } = this.structure;
    return resets.originalOf(bit, circuit.reaching);
  }

  private sourceOf({ foreign }: Capture): NetId {
    return this.structure.wiring.bits.netOf(foreign[0]);
  }

  /** Pins without a clock share a lane, since one of them may be the strobe of the others. */
  private laneOf(from: Family | undefined, to: Family): Lane {
    const into = this.lanes.get(to) ?? new Map<Family | undefined, Lane>();
    const key = from?.isAsync ? undefined : from;
    const lane = into.get(key) ?? new Lane();
    this.lanes.set(to, into.set(key, lane));
    return lane;
  }
}
