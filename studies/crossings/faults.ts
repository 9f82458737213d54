import type { BenchName } from './benches.js';

/** A change to the text of one file of the library. `old` occurs there exactly once, and `core` is the language. */
export type Edit = readonly [file: string, old: string, replacement: string];

export interface Fault {
  readonly name: string;
  readonly bench: BenchName;
  readonly edits: readonly Edit[];
}

const SYNCHRONIZER = 'synchronizers/synchronizer.ts';
const TOGGLE = 'synchronizers/toggle.ts';
const BRIDGE = 'resets/reset-bridge.ts';
const RESET = 'resets/reset-synchronizer.ts';
const SWITCH = 'clocks/clock-switch.ts';
const TALKER = 'handshakes/talker.ts';
const LISTENER = 'handshakes/listener.ts';
const WORDS = 'transfers/words.ts';
const PUSH = 'transfers/handshake-push.ts';
const CONTROL = 'dual-clock-fifos/control.ts';
const RAM = 'dual-clock-fifos/ram.ts';
const STREAM = 'clearing/stream-synchronizer.ts';

const fault = (bench: BenchName, name: string, ...edits: Edit[]): Fault => ({ name, bench, edits });

const FIFO: BenchName = 'DualClockFifo, depth 2';
const DEEPER_FIFO: BenchName = 'DualClockFifo, depth 8, levels';
const WRITE_POINTER = 'synchronize(written.now.gray, { stages: stages.read })';
const READ_POINTER = 'synchronize(removed.now.gray, { stages: stages.write })';
const FIFO_RESETS = 'bridgeResets(write, read, { stages: Math.max(stages.write, stages.read) })';

/** The count itself crosses, and is turned into Gray code behind the synchronizer. */
export const BINARY_POINTERS = fault(
  DEEPER_FIFO,
  'binary pointers',
  [CONTROL, WRITE_POINTER, 'code.encode(synchronize(written.now.count, { stages: stages.read }))'],
  [CONTROL, READ_POINTER, 'code.encode(synchronize(removed.now.count, { stages: stages.write }))'],
);

export const FAULTS: readonly Fault[] = [
  fault('EdgeSynchronizer', 'a stage dropped', [SYNCHRONIZER, 'input, stages, values', 'input, stages - 1, values']),
  fault('EdgeSynchronizer', 'no synchronizer', [
    'synchronizers/edge-synchronizer.ts',
    'synchronize(io.level, { ...crossing, resetValue: startsHigh })',
    'io.level',
  ]),
  fault('EdgeSynchronizer', 'a glitch filter on the first stage', [
    'synchronizers/edge-synchronizer.ts',
    'const seen = synchronize(io.level, { ...crossing, resetValue: startsHigh });',
    'const first = core.RegNext(io.level, { reset: true });\nconst seen = core.RegNext(first.and(core.RegNext(first, { reset: true })), { reset: true });',
  ]),
  fault('GrayCounter, Synchronizer', 'the code comes from logic', [
    'coding/gray-counter.ts',
    'const { now } = countInGray(',
    "const counted = countInGray('binary', code, io.enable, { binary: true }).now.count;\n" +
      'const now = { gray: code.encode(counted), count: counted };\ncountInGray(',
  ]),
  fault('GrayCounter, Synchronizer', 'a code that is not Gray at one step', [
    'coding/gray-code.ts',
    'return lowestOf(concat(UInt(1).of(1), lower));',
    'return mux(code.eq(codeOf(20)), codeOf(20) ^ codeOf(22), lowestOf(concat(UInt(1).of(1), lower)));',
  ]),

  fault('PulseCrossing', 'the pulse crosses, not a toggle', [
    TOGGLE,
    'toggle.set(toggle.xor(pulse))',
    'toggle.set(pulse)',
  ]),
  fault('PulseCrossing', 'logic before the chain', [TOGGLE, 'synchronize(toggle,', 'synchronize(toggle.xor(pulse),']),
  fault('PulseCrossing', "the chain on the sender's clock", [
    TOGGLE,
    'toggle, crossing)',
    'toggle, { ...crossing, domain: from })',
  ]),
  fault('PulseCrossing', "the toggle on the receiver's clock", [
    TOGGLE,
    '{ domain: from, reset',
    '{ domain: to, reset',
  ]),
  fault('PulseCrossing', 'the edge detector reads the first stage', [
    TOGGLE,
    'const seen = synchronize(toggle, crossing);',
    'const seen = RegNext(toggle, { reset: false });',
  ]),
  fault('PulseCrossing', 'two synchronizers for one toggle', [
    TOGGLE,
    'RegNext(seen, {',
    'RegNext(synchronize(toggle, crossing), {',
  ]),
  fault('PulseCrossing', 'each side keeps its own reset', [
    'synchronizers/pulse-crossing.ts',
    'bridgeResets(source, destination, { stages: crossing.stages })',
    '[source, destination]',
  ]),
  fault('PulseCatcher', 'the catch is never cleared', [
    'synchronizers/pulse-catcher.ts',
    'resetting.or(seen)',
    'resetting',
  ]),

  fault('ResetSynchronizer, async', 'an unsynchronized release', [
    RESET,
    "style === 'async' ? held :",
    "style === 'async' ? io.request :",
  ]),
  fault('ResetSynchronizer, async', 'a single stage', [RESET, 'currentDomain(), stages)', 'currentDomain(), 1)']),
  fault('ResetSynchronizer, sync', 'a short request is not held', [
    RESET,
    "chain('stage', held,",
    "chain('stage', io.request,",
  ]),
  fault('ResetBridge', 'no interlock', [BRIDGE, 'interlocked = true }', 'interlocked = false }']),
  fault(FIFO, "each reset released on the other's clock", [
    BRIDGE,
    'resetWhen: resets.a.reset',
    'resetWhen: resets.b.reset',
  ]),

  fault('ClockGate', 'no latch', [
    'clocks/clock-gate.ts',
    'io.clock.set(clockOf(gate))',
    'io.clock.set(clockOf(parent).and(io.enable))',
  ]),
  fault('ClockSwitch', 'an enable that changes while its clock is high', [
    SWITCH,
    'domain: invertedDomain(source)',
    'domain: source',
  ]),
  fault('ClockSwitch', 'no wait for the old clock to stop', [SWITCH, 'isSelected.and(isIdle)', 'isSelected']),
  fault('ClockSwitch', 'an unsynchronized request', [
    SWITCH,
    'synchronize(request, { domain: source, stages })',
    'request',
  ]),

  fault('FourPhaseHandshake', 'an unsynchronized acknowledgement', [
    TALKER,
    'synchronize(io.acknowledge, { stages })',
    'io.acknowledge',
  ]),
  fault('FourPhaseHandshake', 'no wait for the acknowledgement to fall', [
    TALKER,
    'idle: busy.not()',
    'idle: request.not()',
  ]),
  fault('FourPhaseHandshake', 'the raw request beside its synchronizer', [
    LISTENER,
    'seen.and(acknowledge.or(accept))',
    'io.request.and(seen).and(acknowledge.or(accept))',
  ]),
  fault('TwoPhaseHandshake', 'the request comes from logic', [
    TALKER,
    'assume(done.implies(idle), UNASKED);\n  return { request,',
    'return { request: request.xor(starts),',
  ]),
  fault('TwoPhaseHandshake', 'no wait for the acknowledgement', [
    TALKER,
    'io.ready.set(running.and(idle))',
    'io.ready.set(running)',
  ]),

  fault('HandshakePush, two-phase', 'data not held', [
    PUSH,
    'hold(type, talker.push.data, fire(talker.push), talking)',
    'talker.push.data',
  ]),
  fault('HandshakePush, four-phase', 'data loaded while the last is in flight', [
    PUSH,
    'fire(talker.push), talking',
    'talker.push.valid, talking',
  ]),
  fault('HandshakePull', 'data taken in every cycle', [WORDS, 'when(take, () => data.set(held))', 'data.set(held)']),
  fault('ValueCrossing', "data taken on the sender's strobe", [
    WORDS,
    'load, from), take, to',
    'load, from), load, to',
  ]),
  fault(
    'StatusCrossing',
    'a synchronizer for each bit',
    [
      'transfers/status-crossing.ts',
      'destination.data.set(data)',
      'destination.data.set(synchronize(RegNext(source.data, { domain: from }), { domain: to }))',
    ],
    [
      'transfers/status-crossing.ts',
      'import { carryPulse }',
      "import { synchronize } from '../index.js';\nimport { carryPulse }",
    ],
  ),
  fault('StatusCrossing', 'no wait for the token', [
    'transfers/status-crossing.ts',
    'running.not().or(',
    'running.or(',
  ]),
  fault('TimedPush', 'a hold that is too short', ['transfers/timer.ts', 'start, cycles);', 'start, 3);']),
  fault('StreamSynchronizer', 'a slot announced before it is written', [
    STREAM,
    'slots.write(writer.slot, source.data, { enable: sends, domain: source });',
    'withDomain(source, () => slots.write(RegNext(writer.slot), RegNext(source.data), { enable: RegNext(sends) }));',
  ]),
  fault('ArbitratedSharedMemory', 'a grant before the last has ended', [
    'transfers/turns.ts',
    'concat(grants).eq(0).and(resetOf(arbiter).not())',
    'resetOf(arbiter).not()',
  ]),

  BINARY_POINTERS,
  fault(FIFO, 'an unsynchronized read pointer', [CONTROL, READ_POINTER, 'removed.now.gray']),
  fault(FIFO, 'the read pointer has one stage', [CONTROL, READ_POINTER, 'RegNext(removed.now.gray, { reset: 0 })']),
  fault(FIFO, "the pointer's chain on the sender's clock", [
    CONTROL,
    '{ stages: stages.read })',
    '{ stages: stages.read, domain: writing })',
  ]),
  fault(FIFO, 'the next pointer crosses, from logic', [
    CONTROL,
    'synchronize(written.now.gray',
    'synchronize(written.next.gray',
  ]),
  fault(FIFO, 'full is a cycle late', [CONTROL, 'limit[cycle].ne(readSeen)', 'limit.now.ne(readSeen)']),
  fault(FIFO, 'empty is a cycle late', [
    CONTROL,
    'removed[cycle].gray.ne(writeSeen)',
    'removed.now.gray.ne(writeSeen)',
  ]),
  fault(DEEPER_FIFO, 'full compares as if the code were binary', [
    CONTROL,
    'next: next.gray.xor(code.codeOf(spare))',
    'next: next.gray.xor(spare)',
  ]),
  fault(FIFO, 'each side keeps its own reset', [CONTROL, FIFO_RESETS, '[write, read]']),
  fault(FIFO, "the writer's reset for both sides", [
    CONTROL,
    FIFO_RESETS,
    '[write, core.deriveDomain(read, { resetWhen: core.resetOf(write) })]',
  ]),
  fault(FIFO, "the RAM is read on the writer's clock", [RAM, '{ domain: read.domain }', '{ domain: write.domain }']),
  fault(
    'DualClockFifo, depth 5, direct',
    'a plain Gray code that wraps early',
    ['coding/gray-code.ts', 'const skipped = (2n ** BigInt(width) - size) / 2n;', 'const skipped = 0n;'],
    [
      'coding/gray-counter.ts',
      'gray.xor(code.stepFrom(gray, count.bit(0)))',
      'code.encode(mux(count.eq(code.modulus - 1n), 0, count.add(1)))',
    ],
  ),
];
