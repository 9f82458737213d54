import {
  Async,
  type Bool,
  cElement,
  clockedBy,
  type DataType,
  delay,
  exempt,
  expectSynchronous,
  Flipped,
  Latch,
  Module,
  pack,
  RegNext,
  typeOf,
  type UIntType,
  unpack,
  withDomain,
} from '@plesio/hdl-core';
import { constraint, type TickConstraint } from '../clockless/constraints.js';
import { clearedGate } from '../gals/cells.js';
import { checkTiming } from '../gals/timing.js';
import { DATA_RULES, exemptAccess } from './contracts.js';
import { type HandshakePartOptions, type MemoryShape, readPart } from './options.js';
import { accessOf, ActiveMemoryPort, PassiveMemoryPort, RESET, type Target, type ToMemory } from './ports.js';
import { type Cells, declareResetOver, flipFlopOf, holdConstraint } from './timing.js';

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

/** The latch opens after the processor's edge, which has taken the old word, and closes before the memory serves another. */
function returnWord(cells: Cells, reset: Bool, memory: Passive, isWrite: Bool, readData: Target): void {
  const wordOpen = memory.acknowledge.and(memory.request.not()).and(isWrite.not());
  const wordLatch = Latch(pack(memory.readData), { enable: wordOpen });
  readData.set(unpack(typeOf(readData), delay(wordLatch, cells.latch.delay, { name: 'shown' })));
  withDomain(clockedBy(memory.acknowledge, { resetWhen: reset }), () =>
    exempt(DATA_RULES, {
      from: memory.readData,
      to: wordLatch,
      reason: 'a memory acknowledges only a request, and has its word out before that acknowledge falls',
      holds: memory.request,
    }),
  );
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
    returnWord(cells, reset, memory, isWrite, client.readData);
  });
}

/**
 * An `ExchangeModule` that is a pipeline stage: its client ends the handshake while arbitration still goes on, as posted
 * writes need. The access must therefore outlast the client's request, and is held in flip-flops.
 */
export function PipelinedExchangeModule<T extends DataType = UIntType<8>>(options: HandshakePartOptions<T> = {}) {
  const { shape, cells } = readPart('PipelinedExchangeModule', options);
  checkTiming('PipelinedExchangeModule', options, constraintsOf(cells));

  return Module('PipelinedExchangeModule', portsOf(shape), ({ reset, client, memory }) => {
    declareResetOver(reset, cells);
    const domain = clockedBy(client.request);
    expectSynchronous(domain, client.access);
    const isFree = repeaterOf(cells, reset, memory);
    const taken = cElement([isFree, client.request], { delay: cells.cElement.delay, reset, init: false });
    client.ready.set(
      clearedGate('offer', cells.gate, reset, { isFree, taken }, (own) => own.isFree.and(own.taken.not())),
    );
    memory.request.set(taken);

    const held = RegNext(pack(client.access), { domain, timing: flipFlopOf(cells) });
    const access = unpack(accessOf(shape), held);
    memory.access.set(access);
    exemptAccess(reset, memory, 'sent');
    returnWord(cells, reset, memory, access.write, client.readData);
  });
}
