import {
  Async,
  type Bool,
  cElement,
  checkChoice,
  clockedBy,
  connect,
  type DataType,
  delay,
  exempt,
  expectSynchronous,
  Flipped,
  Latch,
  Module,
  pack,
  RegNext,
  type UInt,
  type UIntType,
  unpack,
  withDomain,
} from '@plesio/hdl-core';
import { constraint, type TickConstraint } from '../clockless/constraints.js';
import { clearedGate } from '../gals/cells.js';
import { checkTiming } from '../gals/timing.js';
import { DATA_RULES, exemptAccess } from './contracts.js';
import { type HandshakePartOptions, type MemoryShape, readPart } from './options.js';
import { accessOf, ActiveMemoryPort, PassiveMemoryPort, RESET, type ToMemory } from './ports.js';
import { type Cells, declareResetOver, flipFlopOf, holdConstraint } from './timing.js';

export interface PipelinedExchangeModuleOptions<T extends DataType> extends HandshakePartOptions<T> {
  /** Ends the memory's handshake without waiting for the client's. */
  readonly earlyRelease?: boolean;
}

type Passive = ToMemory & { readonly acknowledge: Bool };

const portsOf = <T extends DataType>(shape: MemoryShape<T>) => ({
  reset: RESET,
  client: Async(Flipped(ActiveMemoryPort(shape))),
  memory: Async(PassiveMemoryPort(shape)),
});

const constraintsOf = (cells: Cells): TickConstraint[] => [
  holdConstraint(cells),
  constraint('read bundling', 'a word passes its latch before the exchange is ready', [
    cells.latch.max,
    '<',
    cells.gate.min,
  ]),
  constraint('access bundling', 'a flip-flop is quicker than a C-element', [
    cells.clockToOutput.max,
    '<',
    cells.cElement.min,
  ]),
];

/** The inverter of the loop: it starts the next handshake when the memory has finished the last. */
const repeaterOf = ({ gate }: Cells, reset: Bool, { acknowledge }: Passive): Bool =>
  clearedGate('repeater', gate, reset, { acknowledge }, (own) => own.acknowledge.not());

/** The latch opens when the request to the memory has fallen, and closes before that memory serves another. */
function wordOf(cells: Cells, reset: Bool, memory: Passive, isWrite: Bool): UInt {
  const wordOpen = memory.acknowledge.and(memory.request.not()).and(isWrite.not());
  const wordLatch = Latch(pack(memory.readData), { enable: wordOpen });
  withDomain(clockedBy(memory.acknowledge, { resetWhen: reset }), () =>
    exempt(DATA_RULES, {
      from: memory.readData,
      to: wordLatch,
      reason: 'a memory acknowledges only a request, and has its word out before that acknowledge falls',
      holds: memory.request,
    }),
  );
  return delay(wordLatch, cells.latch.delay, { name: 'word' });
}

/** Keeps the old word until the client's request falls, which is after its clock's edge. */
function keptFor(cells: Cells, reset: Bool, request: Bool, memory: Passive, word: UInt): UInt {
  const keptLatch = Latch(word, { enable: request.not() });
  withDomain(clockedBy(request, { resetWhen: reset }), () =>
    exempt(DATA_RULES, {
      from: word,
      to: keptLatch,
      reason: 'a client starts an access only when the last is over, so the word stands as this latch closes',
      holds: memory.acknowledge.or(memory.request).not(),
    }),
  );
  return delay(keptLatch, cells.latch.delay, { name: 'kept' });
}

/** `taken` is the request to the memory. With an early release it falls at the acknowledge, and `isFree` waits for the client. */
function sequence(cells: Cells, reset: Bool, request: Bool, memory: Passive, isEarly: boolean) {
  const element = (name: string) => ({ delay: cells.cElement.delay, reset, init: false, name });
  if (!isEarly) {
    const isFree = repeaterOf(cells, reset, memory);
    return { isFree, taken: cElement([isFree, request], element('taken')) };
  }
  const isFree = cElement([memory.acknowledge.not()], { plus: [request.not()], ...element('repeater') });
  return { isFree, taken: cElement([isFree], { plus: [request], ...element('taken') }) };
}

/**
 * Stands in for a shared memory: to its `client` it is an active memory, and it takes each access to a passive one. The
 * two handshakes overlap, so the client's clock stays high until arbitration is over. Latches hold the access and the
 * word. A `MemoryArbiter`, even one for a single client, gives the memory its set-up time.
 */
export function ExchangeModule<T extends DataType = UIntType<8>>(options: HandshakePartOptions<T> = {}) {
  const { shape, cells } = readPart('ExchangeModule', options);
  checkTiming('ExchangeModule', options, constraintsOf(cells));

  return Module('ExchangeModule', portsOf(shape), ({ reset, client, memory }) => {
    declareResetOver(reset, cells);
    const domain = clockedBy(client.request);
    expectSynchronous(domain, client.access);
    client.ready.set(repeaterOf(cells, reset, memory));
    memory.request.set(client.request);

    const accessLatch = Latch(pack(client.access), { enable: client.request.not() });
    memory.access.set(unpack(accessOf(shape), delay(accessLatch, cells.latch.delay, { name: 'held' })));
    exemptAccess(reset, memory, 'sent');
    // That latch is open again by the time the word comes back.
    const isWrite = RegNext(client.access.write, { domain, timing: flipFlopOf(cells) });
    connect(unpack(shape.type, wordOf(cells, reset, memory, isWrite)), client.readData);
  });
}

/**
 * An `ExchangeModule` that is a pipeline stage: its client ends the handshake while arbitration still goes on, as posted
 * writes need. The access must therefore outlast the client's request, and is held in flip-flops.
 *
 * It keeps the memory until its client's request has fallen. A `MultiMemoryAccess` may hold that request while it waits
 * for another memory, so where a tree of arbiters lets requests overtake, two processors can wait for each other for
 * ever. `earlyRelease` rules that out, for a slower cycle and one more latch.
 */
export function PipelinedExchangeModule<T extends DataType = UIntType<8>>(
  options: PipelinedExchangeModuleOptions<T> = {},
) {
  const { shape, cells } = readPart('PipelinedExchangeModule', options, ['earlyRelease']);
  const earlyRelease = checkChoice('earlyRelease', options.earlyRelease ?? false, [true, false]);
  checkTiming('PipelinedExchangeModule', options, constraintsOf(cells));

  return Module('PipelinedExchangeModule', portsOf(shape), ({ reset, client, memory }) => {
    declareResetOver(reset, cells);
    const domain = clockedBy(client.request);
    expectSynchronous(domain, client.access);
    const { isFree, taken } = sequence(cells, reset, client.request, memory, earlyRelease);
    client.ready.set(
      clearedGate('offer', cells.gate, reset, { isFree, taken }, (own) => own.isFree.and(own.taken.not())),
    );
    memory.request.set(taken);

    const held = RegNext(pack(client.access), { domain, timing: flipFlopOf(cells) });
    const access = unpack(accessOf(shape), held);
    memory.access.set(access);
    exemptAccess(reset, memory, 'sent');
    const word = wordOf(cells, reset, memory, access.write);
    const shown = earlyRelease ? keptFor(cells, reset, client.request, memory, word) : word;
    connect(unpack(shape.type, shown), client.readData);
  });
}
