// Correct nodes on clocks of their own, with a delay for each link and an adversary in the place of the others.
import {
  Bool,
  clockedBy,
  concat,
  Domain,
  Enum,
  Input,
  instance,
  Module,
  mux,
  Output,
  pack,
  print,
  range,
  Reg,
  RegNext,
  typeOf,
  UInt,
  unpack,
  Vec,
  when,
  withDomain,
} from 'plesio';
import { SelfStabilizingClockNode, type SelfStabilizingOptions, SelfStabilizingPulseNode } from 'plesio/lib';
import type { EventKind } from './trace.js';

export const BEHAVIOURS = ['silent', 'high', 'random', 'mirror', 'flood'] as const;
export type Behaviour = (typeof BEHAVIOURS)[number];

/** With a `modulus` the nodes are those of FATAL+. */
export type SystemOptions = SelfStabilizingOptions & {
  readonly nodes: number;
  readonly faults: number;
  readonly driftRatio: number;
  readonly maxDelay: number;
  readonly maxQuickDelay?: number;
};

export type ClockNode = ReturnType<typeof SelfStabilizingClockNode>;

export interface BenchOptions {
  /** The last so many are faulty. By default f. */
  readonly faulty?: number;
  /** What the links and the nodes really take at most, in ticks. By default d. */
  readonly realDelay?: number;
  /** In place of the library's. */
  readonly nodes?: readonly ClockNode[];
}

/** The five wires of the main machine, then init, supp and the quick cycle's. */
const [WIRES, INIT, SUPP, QUICK] = [8, 5, 6, 7];
/** Three for the synchronizer and the transition, and one for a change that the first stage misses. */
const NODE_TICKS = 4;

const groupOf = (correct: number, faulty: number) =>
  Domain(
    {
      /** In cycles, to each receiver. */
      delays: Input(Vec(UInt(5), correct)),
      isQuickLate: Input(Vec(Bool, correct)),
      /** What each faulty node shows this one. */
      behaviours: Input(Vec(Enum(BEHAVIOURS), faulty)),
      /** Random wires change once in so many cycles and one. */
      calm: Input(UInt(12)),
      next: Input(Bool),
      /** Logic that reaches no output is no hardware, and its crossings would not be made metastable. */
      wires: Output(UInt(WIRES)),
    },
    { reset: 'none' },
  );

function faultyWires(behaviour: Enum<Behaviour>, own: UInt, calm: UInt<12>): UInt {
  const noise = Reg(UInt(32));
  noise.set(noise.mul(UInt(32).of(1664525)).resize(32).add(1013904223));
  const babble = Reg(UInt(WIRES));
  when(noise.slice(23, 12).and(calm).eq(0), () => babble.set(noise.slice(31, 24)));
  const shown: Record<Behaviour, UInt> = {
    silent: UInt(WIRES).of(0),
    high: UInt(WIRES).of(2 ** WIRES - 1),
    random: babble,
    mirror: own,
    flood: UInt(WIRES).of(2 ** INIT),
  };
  return BEHAVIOURS.reduce((others, name) => mux(behaviour.eq(name), shown[name], others), shown.silent);
}

/** Clocked by the signal itself, so that the line comes at the very time of its edge. */
function report(node: number, kind: EventKind, signal: Bool, edge: 'rising' | 'falling', count: UInt | number): void {
  withDomain(clockedBy(signal, { edge }), () => print`${node} ${kind} ${count}`);
}

export function benchOf(system: SystemOptions, options: BenchOptions = {}) {
  const { faulty = system.faults, realDelay = system.maxDelay } = options;
  const correct = system.nodes - faulty;
  const longestLink = realDelay - NODE_TICKS;
  const names = range(correct).map((index) => `node${index}`);
  const ports = Object.fromEntries(names.map((name) => [name, groupOf(correct, faulty)]));

  const design = Module('Bench', ports, (io) => {
    const nodes = names.map((name, index) => {
      const where = { name, domain: io[name] };
      if (system.modulus !== undefined) {
        const node = instance(options.nodes?.[index] ?? SelfStabilizingClockNode({ ...system, index }), where);
        return { node, quick: node };
      }
      const node = instance(SelfStabilizingPulseNode({ ...system, index }), where);
      node.next.set(io[name].next);
      return { node, quick: undefined };
    });
    const sent = nodes.map(({ node, quick }) =>
      concat(quick?.quickOut ?? Bool.of(false), node.suppOut, node.initOut, pack(node.mainOut)),
    );
    const links = names.map((name, from) => {
      const history = Reg(UInt(WIRES * longestLink), { domain: io[name] });
      const line = concat(history, sent[from]);
      history.set(line.resize(history.width));
      const quickBefore = RegNext(sent[from].bit(QUICK), { domain: io[name] });
      return range(correct).map((to) =>
        concat(
          mux(io[name].isQuickLate[to], quickBefore, sent[from].bit(QUICK)),
          line.sliceAt(concat(io[name].delays[to], UInt(3).of(0)), QUICK),
        ),
      );
    });

    nodes.forEach(({ node, quick }, to) => {
      const own = io[names[to]];
      own.wires.set(sent[to]);
      const forged = withDomain(own, () => own.behaviours.map((each) => faultyWires(each, sent[to], own.calm)));
      [...links.map((each) => each[to]), ...forged].forEach((wires, from) => {
        node.mainIn[from].set(unpack(typeOf(node.mainOut), wires.resize(INIT)));
        node.initIn[from].set(wires.bit(INIT));
        node.suppIn[from].set(wires.bit(SUPP));
        quick?.quickIn[from].set(wires.bit(QUICK));
      });

      const count = quick?.count ?? 0;
      report(to, 'pulse', node.pulse, 'rising', count);
      report(to, 'pulseEnd', node.pulse, 'falling', count);
      report(to, 'recover', node.mainOut.recover, 'rising', count);
      report(to, 'join', node.mainOut.join, 'rising', count);
      report(to, 'joinEnd', node.mainOut.join, 'falling', count);
      report(to, 'resync', node.resync, 'rising', count);
      if (!quick) return;
      report(to, 'quickPulse', quick.quickPulse, 'rising', count);
      for (const edge of ['rising', 'falling'] as const) report(to, 'count', quick.count.bit(0), edge, count);
    });
  });
  return { design, system, names, faulty, longestLink };
}

export type Bench = ReturnType<typeof benchOf>;
