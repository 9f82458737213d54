import type { Capture } from '../crossings/captures.js';
import type { Ledger } from '../crossings/ledger.js';
import type { Fault, Link } from '../crossings/link.js';
import { literalOf, TRUE } from '../logic/gates.js';

const FOR_LEVEL = 'Pass it through synchronize(), or through crossPulse() if it is a pulse.';
const FOR_WORD = 'Keep a copy with crossValue(), or send each word through a HandshakePush or a DualClockFifo.';

/** Which of the usual mistakes an unsynchronized path is. */
export function explainUnsynchronized(
  ledger: Ledger,
  link: Link,
  captures: readonly Capture[],
  isBypass: boolean,
): Pick<Fault, 'message' | 'hint'> {
  const { wiring, resets, fanOut, circuit } = ledger.structure;
  const { bits, cells } = wiring;
  const [from, to] = [ledger.describeSource(link), ledger.describeTarget(link)];
  const [source] = link.sources;
  const isWord = link.sources.size > 1;
  const hint = isWord ? FOR_WORD : FOR_LEVEL;
  const [{ sink, enabled, followers }] = captures;

  if (cells[link.from].kind === 'memory') {
    return {
      message: `The memory ${from} is read into ${to}, and no synchronized pointer or flag says which words are stable. A word that is read while it is written is torn.`,
      hint: 'Use a DualClockFifo, or take turns with an ArbitratedSharedMemory.',
    };
  }
  if (isBypass) {
    return {
      message: `${from} has a synchronizer, but ${to} reads it directly. It can go metastable, and acts before the synchronized copy does.`,
      hint: 'Read the output of synchronize().',
    };
  }
  const target = cells[sink.net];
  const isReset = target.kind === 'register' && resets.signalsOf(target).some((literal) => literal >> 1 === source);
  if (isReset && sink.kind === 'register' && resets.isReset(source)) {
    return {
      message: `${from} is the synchronous reset of ${to}. When it changes near an edge, only some flip-flops are reset.`,
      hint: "Use the domain's own reset, or bring this one over with a ResetSynchronizer.",
    };
  }

  const delays = resets.copiesBehind(source).slice(0, 3);
  const isLocal = (bit: number): boolean =>
    wiring.registerOf(bit) !== undefined && circuit.reaching[bits.netOf(bit)] === link.fromFamily;
  if (delays.length === 3 && delays.every(isLocal) && fanOut.readersOf(delays[1], 2).length === 1) {
    return {
      message: `${from} ends a chain of registers that the sender clocks, so it reaches ${to} unsynchronized and can make it metastable.`,
      hint: `Clock the chain with ${link.toFamily.name}: call synchronize() in the receiving domain.`,
    };
  }
  if (isWord && enabled !== undefined) {
    return {
      message: `${to} takes the bus ${from} with no synchronized enable. Taken while it changes, it is a mix of the old and the new word.`,
      hint,
    };
  }
  if (enabled === TRUE) {
    const [reader] = followers?.others ?? [];
    const isHalfStage = (bit: number | undefined): boolean =>
      bit !== undefined && !bits.readBy([wiring.nextOfBit(bit)]).includes(bit) && reader.sink.family === link.toFamily;
    return followers?.others.length === 1 && isHalfStage(reader.bit)
      ? {
          message: `${from} is sampled by ${to}, and logic lies between that and '${ledger.nameOfSink(reader.sink)}'. The logic uses up the time in which a metastable value would settle.`,
          hint: 'Use synchronize(), and put the logic behind it.',
        }
      : {
          message: `${from} is sampled by the single flip-flop ${to}, whose value is used before it has had time to settle.`,
          hint: 'Use synchronize(), which has two stages or more.',
        };
  }
  const isLone = captures.every(({ logic }) => link.sources.has(logic >> 1) || logic === literalOf(source));
  const outcome =
    sink.kind === 'pin'
      ? 'It changes at any time in a cycle, and can glitch.'
      : 'Near an edge, flip-flops go metastable and disagree.';
  return {
    message: isLone
      ? `${from} reaches ${to} without a synchronizer. ${outcome}`
      : `${from} is used by the logic of ${to} without a synchronizer. ${outcome}`,
    hint,
  };
}
