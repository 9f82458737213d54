import type { NetId } from '@plesio/hdl-core/internal';
import type { Sink } from '../circuit/circuit.js';
import { type ClockLogic, windowOf } from '../circuit/clock-logic.js';
import type { Structure } from '../circuit/structure.js';
import type { Ledger } from '../crossings/ledger.js';
import type { Bit } from '../logic/bit-level.js';
import { FALSE, type GateNode, nodeOf, not } from '../logic/gates.js';

/** Cycles within which each half of a clock switch hears of the other. */
const INTERLOCK_CYCLES = 6;

/** Two registers on the two edges of one clock never change together, as in a divider by an odd number. */
function takeTurns({ wiring }: Structure, sources: readonly Bit[]): boolean {
  const [a, b] = sources.map((bit) => (wiring.registerOf(bit) ? windowOf(wiring, bit) : undefined));
  return sources.length === 2 && a !== undefined && b === not(a);
}

/** Each clock has an enable that changes only while that clock is idle, and that waits for those of the others. */
function isSwitch({ wiring, ancestry }: Structure, { sources, enables }: ClockLogic): boolean {
  const { bits } = wiring;
  const own = sources.map((source) =>
    enables
      .filter((bit) => bits.readBy([windowOf(wiring, bit) ?? FALSE]).includes(source))
      .map((bit) => bits.netOf(bit)),
  );
  const clockOf = (net: NetId): GateNode => nodeOf(windowOf(wiring, wiring.bitsIn(net)[0]) ?? FALSE);
  // An enable may listen to the other, or to the stage just before it.
  const hears = (listener: NetId, speaker: NetId): boolean =>
    [...ancestry.of(speaker, 1)].some(
      (net) =>
        clockOf(net) === clockOf(speaker) &&
        wiring.cells[net].kind !== 'input' &&
        ancestry.of(listener, INTERLOCK_CYCLES).has(net),
    );
  return own.every((mine) =>
    own.every(
      (theirs) => mine === theirs || mine.some((listener) => theirs.some((speaker) => hears(listener, speaker))),
    ),
  );
}

/** Reports each clock that logic can make glitch. Returns the enables of the clock switches that cannot. */
export function checkClocks(ledger: Ledger): Set<Bit> {
  const { structure } = ledger;
  const { wiring, circuit } = structure;
  const switchEnables = new Set<Bit>();
  const seen = new Set<GateNode>();
  for (const sink of circuit.sinks) {
    if (sink.kind !== 'clock' || !sink.timing) continue;
    const clock = nodeOf(wiring.edgeOf(sink.timing));
    if (seen.has(clock)) continue;
    seen.add(clock);
    const logic = circuit.families.logicOf(clock);
    if (logic.sources.length < 2 || takeTurns(structure, logic.sources)) continue;
    if (isSwitch(structure, logic)) for (const bit of logic.enables) switchEnables.add(bit);
    else reportGlitch(ledger, sink, logic);
  }
  return switchEnables;
}

function reportGlitch(ledger: Ledger, sink: Sink, { sources }: ClockLogic): void {
  const { wiring } = ledger.structure;
  const { bits } = wiring;
  const { family } = sink;
  if (!family) return;
  const isClockPin = (bit: Bit): boolean => wiring.inputs.get(bits.netOf(bit))?.port.role === 'clock';
  const [clocks, controls] = [true, false].map((wanted) => sources.filter((bit) => isClockPin(bit) === wanted));
  const links = [...new Set([...clocks, ...controls].reverse().map((bit) => ledger.link('none', bit, sink, family)))];
  const [link] = links;
  const [from, to] = [ledger.describeSource(link), ledger.describeTarget(link)];
  const names = [...new Set(clocks.map((bit) => wiring.nameOf(bits.netOf(bit))))].join(' and ');
  const [message, hint] =
    clocks.length > 1
      ? [
          `The clock of ${to} is made from ${names} by logic${controls.length > 0 ? ` that ${from} steers` : ''}, which does not wait for one to stop before the other starts. It can have a runt pulse.`,
          'Use a ClockSwitch.',
        ]
      : clocks.length === 1
        ? [
            `${from} gates the clock of ${to}, and can change while ${names} passes. That cuts a pulse short or adds an edge.`,
            'Use gatedDomain() or a ClockGate, whose latch lets the enable change only while the clock is idle.',
          ]
        : [
            `The clock of ${to} is decoded from ${from} and other bits that change together. Each glitch of that logic is an edge.`,
            'Take the clock straight from a register, as a ClockDivider does, or use an enable.',
          ];
  ledger.report({ rule: 'clock-glitch', severity: 'error', message, hint, links });
}
