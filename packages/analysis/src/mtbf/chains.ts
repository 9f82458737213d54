import type { Sink } from '../circuit/circuit.js';
import type { Structure } from '../circuit/structure.js';
import type { Ledger } from '../crossings/ledger.js';
import type { Link } from '../crossings/link.js';
import { isKept } from '../crossings/marks.js';
import { copiesWhen, isCopy } from '../crossings/stages.js';
import type { Bit } from '../logic/bit-level.js';
import { type Literal, nodeOf, TRUE } from '../logic/gates.js';

// Chains as Chen et al. define them in "A Comprehensive Approach to Modeling, Characterizing and Optimizing for
// Metastability in FPGAs". The crossing check asks what is safe, and so wants copies. This asks where a late output can go.

/** A bit of another family, with what the crossing check has made of it. */
export interface Source {
  readonly bit: Bit;
  readonly link?: Link;
}

export interface Members {
  readonly sources: readonly Source[];
  readonly stages: readonly Bit[];
}

export interface FoundChain extends Members {
  /** The register that holds the first stage. */
  readonly sink: Sink;
}

interface Head {
  readonly sink: Sink;
  readonly sources: readonly Source[];
}

function headsOf({ structure: { wiring, circuit }, links }: Ledger): Map<Bit, Head> {
  const linksAt = new Map<string, Link[]>();
  for (const link of links.filter(({ to }) => to.kind === 'register'))
    for (const target of link.targets) {
      const key = `${link.from} ${target}`;
      linksAt.set(key, [...(linksAt.get(key) ?? []), link]);
    }

  const heads = new Map<Bit, Head>();
  for (const sink of circuit.sinks) {
    if (sink.kind !== 'register' || !circuit.mayCross(sink)) continue;
    const own = wiring.bitsIn(sink.net);
    circuit.logicOf(sink).forEach((logic, index) => {
      const sources = [...wiring.bits.inputsOf(logic)].flatMap((bit): Source[] => {
        const net = wiring.bits.netOf(bit);
        if (!circuit.foreignFamilyOf(net, sink.family)) return [];
        return [
          { bit, link: linksAt.get(`${wiring.wordOf(net)} ${own[index]}`)?.find((each) => each.sources.has(bit)) },
        ];
      });
      if (sources.length > 0) heads.set(own[index], { sink, sources });
    });
  }
  return heads;
}

const inputsOf = ({ wiring }: Structure, stage: Bit): ReadonlySet<Bit> => wiring.bits.inputsOf(wiring.nextOfBit(stage));

function edgeOf({ wiring }: Structure, stage: Bit): Literal {
  const register = wiring.registerOf(stage);
  if (!register) throw new Error('Only a register has an edge');
  return wiring.edgeOf(register);
}

/** The one flip-flop that a stage reaches, if that is on its clock. */
function successorOf(structure: Structure, stage: Bit, before: readonly Bit[]): Bit | undefined {
  // The netlist spells an enable as a way back to the register, which a real flip-flop does not have.
  const onlyHolds = (): boolean => before.length === 1 && isCopy(structure, stage, before[0]);
  if (inputsOf(structure, stage).has(stage) && !onlyHolds()) return undefined;
  const readers = structure.fanOut.readersOf(stage, 2);
  const next = readers.length === 1 ? readers[0].bit : undefined;
  if (next === undefined) return undefined;
  const [own, other] = [edgeOf(structure, stage), edgeOf(structure, next)];
  // Marked stages on both edges of one clock are a synchronizer that saves half a cycle.
  const isMeant = nodeOf(own) === nodeOf(other) && [stage, next].every((bit) => isKept(structure.wiring, bit));
  return own === other || isMeant ? next : undefined;
}

/** One for each flip-flop that samples another family. No two share a stage. */
export function chainsOf(ledger: Ledger): FoundChain[] {
  const { structure } = ledger;
  const heads = headsOf(ledger);

  // First as far as each could go alone. A stage that two reach is not followed again.
  const successors = new Map<Bit, Bit | undefined>();
  for (const [head, { sources }] of heads) {
    let before = sources.map(({ bit }) => bit);
    for (let stage: Bit | undefined = head; stage !== undefined && !successors.has(stage);) {
      const next = successorOf(structure, stage, before);
      successors.set(stage, next !== undefined && heads.has(next) ? undefined : next);
      before = [stage];
      stage = successors.get(stage);
    }
  }

  const recognised = new Map(
    ledger.chains.flatMap(({ stages }) => stages.slice(1).map((next, index) => [stages[index], next] as const)),
  );
  const taken = new Set<Bit>();
  return Array.from(heads, ([head, found]) => {
    const stages = new Set([head]);
    for (const stage of stages) {
      const next = successors.get(stage);
      if (next === undefined || taken.has(next)) break;
      const isShared = [...inputsOf(structure, next)].some(
        (bit) => bit !== next && successors.has(bit) && !stages.has(bit),
      );
      // A synchronized reset, or a clear of all stages, has settled in its own chain.
      if (isShared && recognised.get(stage) !== next && copiesWhen(structure, next, stage) !== TRUE) break;
      taken.add(next);
      stages.add(next);
    }
    return { ...found, stages: [...stages] };
  });
}
