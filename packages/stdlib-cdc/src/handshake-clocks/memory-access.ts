import {
  Async,
  type Bool,
  cElement,
  checkChoice,
  concat,
  type DataType,
  delay,
  exempt,
  assertAlways,
  Flipped,
  Latch,
  Module,
  mux,
  pack,
  range,
  RegNext,
  typeOf,
  type UInt,
  type UIntType,
  unpack,
  Vec,
} from '@plesio/hdl-core';
import { clearedGate } from '../gals/cells.js';
import { checkTiming, matched } from '../gals/timing.js';
import { isOneHot, selectOneHot } from '../logic/one-hot.js';
import { allOf, anyOf } from '../logic/tree.js';
import { coupleClocks, exemptRelease } from './contracts.js';
import { countOf, type HandshakePartOptions, readPart } from './options.js';
import { ActiveMemoryPort, type FromProcessor, ProcessorHandshake, RESET, type ToMemory } from './ports.js';
import { type Cells, declareResetOver, flipFlopOf, holdConstraint } from './timing.js';

export interface ConditionalMemoryAccessOptions<T extends DataType> extends HandshakePartOptions<T> {
  /** A skip waits only for a read, and not for a write. */
  readonly postedWrites?: boolean;
}

export interface MultiMemoryAccessOptions<T extends DataType> extends HandshakePartOptions<T> {
  /** By default 2. */
  readonly memories?: number;
}

type Memories = readonly (ToMemory & { readonly ready: Bool })[];
type Inputs = Readonly<Record<string, Bool>>;

const ONE_PATH = 'a cycle is one access or one skip';

const numbered = (name: string, indices: readonly number[], signalOf: (index: number) => Bool): Inputs =>
  Object.fromEntries(indices.map((index) => [`${name}${index}`, signalOf(index)]));

/** What the clock must wait beyond its gates, so that the word of a read reaches the processor's flip-flops first. */
function shortfallOf({ gate, cElement, mux, inputLogic, setup }: Cells, memories: number): number {
  const data = (memories > 1 ? mux.max : 0) + inputLogic.max + setup.max;
  return data - gate.min - (memories > 1 ? gate.min : Math.min(gate.min, cElement.min));
}

/** A C-element for each memory, a gate for skips, and an OR of them all as the clock. */
function placeAccess(cells: Cells, reset: Bool, processor: FromProcessor, memories: Memories, isPosted: boolean): void {
  declareResetOver(reset, cells);
  const island = coupleClocks(reset, processor, memories);
  const { request } = processor;
  const all = range(memories.length);

  // The processor changes `select` while its request is still high.
  const selectLatch = Latch(processor.select, { enable: request.not().named('selectOpen') });
  const selected = delay(selectLatch, cells.latch.delay);
  const reads: UInt = mux(processor.access.write, 0, selected);
  const reading = isPosted
    ? RegNext(reads, { domain: island, reset: 0, timing: flipFlopOf(cells), name: 'reading' })
    : undefined;

  // What a cycle waits for can only become true, so a plain gate will do where a wait would otherwise need a mutex.
  const awaited = (indices: readonly number[]): Inputs => ({
    ...numbered('ready', indices, (index) => memories[index].ready),
    ...(reading && numbered('reading', indices, (index) => reading.bit(index))),
  });
  const haveAnswered = (own: Inputs, indices: readonly number[]): Bool =>
    allOf(
      indices.map((index) => (reading ? own[`reading${index}`].implies(own[`ready${index}`]) : own[`ready${index}`])),
    );

  const accesses = memories.map((memory, index) => {
    const element = { delay: cells.cElement.delay, reset, init: false, name: `start${index}` };
    const started = cElement([request, memory.ready], { plus: [selected.bit(index)], ...element });
    memory.request.set(started);
    memory.access.set(processor.access);
    // The acknowledge waits for the other memories, and the request does not, so two reads overlap.
    const others = all.filter((other) => other !== index);
    if (others.length === 0) return started;
    const inputs = { started, ...awaited(others) };
    return clearedGate(`pass${index}`, cells.gate, reset, inputs, (own) => own.started.and(haveAnswered(own, others)));
  });
  const skipInputs: Inputs = { request, ...numbered('selected', all, (index) => selected.bit(index)), ...awaited(all) };
  const skip = clearedGate('skip', cells.gate, reset, skipInputs, (own) =>
    allOf([own.request, ...all.map((index) => own[`selected${index}`].not()), haveAnswered(own, all)]),
  );
  const merged = clearedGate('merge', cells.gate, reset, [...accesses, skip], anyOf);
  processor.acknowledge.set(matched(merged, shortfallOf(cells, memories.length), 'line'));

  const words = memories.map(({ readData }) => pack(readData));
  const word =
    reading && words.length > 1 ? delay(selectOneHot(reading, words), cells.mux.delay, { name: 'chosen' }) : words[0];
  processor.readData.set(unpack(typeOf(processor.readData), word));

  const paths = concat(skip, ...memories.map((memory) => memory.request));
  const holdsAlways = paths.eq(0).or(isOneHot(paths));
  if (!reading) return assertAlways(holdsAlways, `${ONE_PATH}, and this one is both`);
  exempt('clock-glitch', { to: reading, reason: ONE_PATH, holdsAlways });
  exemptRelease(reset, processor.acknowledge, { to: reading });
}

/**
 * Ties a processor's clock to a memory only in the cycles that access it. An access waits until the memory is ready, and
 * so does the first skip after one. With `postedWrites`, a skip waits only for a read. It has no mutex.
 *
 * A delay line holds the processor's clock back if `timing.inputLogic` needs that.
 */
export function ConditionalMemoryAccess<T extends DataType = UIntType<8>>(
  options: ConditionalMemoryAccessOptions<T> = {},
) {
  const { shape, cells } = readPart('ConditionalMemoryAccess', options, ['postedWrites']);
  const postedWrites = checkChoice('postedWrites', options.postedWrites ?? false, [true, false]);
  checkTiming('ConditionalMemoryAccess', options, [holdConstraint(cells)]);
  const ports = {
    reset: RESET,
    processor: Async(Flipped(ProcessorHandshake(shape))),
    memory: Async(ActiveMemoryPort(shape)),
  };
  return Module('ConditionalMemoryAccess', ports, ({ reset, processor, memory }) =>
    placeAccess(cells, reset, processor, [memory], postedWrites),
  );
}

/**
 * One processor on several memories, which work at the same time. Writes are posted. A cycle waits for the memory that
 * it accesses, and its clock edge also for the word of the read before it. It has no mutex.
 *
 * A delay line holds the processor's clock back if the multiplexer of `readData` and `timing.inputLogic` need that.
 */
export function MultiMemoryAccess<T extends DataType = UIntType<8>>(options: MultiMemoryAccessOptions<T> = {}) {
  const { shape, cells } = readPart('MultiMemoryAccess', options, ['memories']);
  const count = countOf('memories', options.memories, 2);
  checkTiming('MultiMemoryAccess', options, [holdConstraint(cells)]);
  const ports = {
    reset: RESET,
    processor: Async(Flipped(ProcessorHandshake({ ...shape, memories: count }))),
    memories: Async(Vec(ActiveMemoryPort(shape), count)),
  };
  return Module('MultiMemoryAccess', ports, ({ reset, processor, memories }) =>
    placeAccess(cells, reset, processor, [...memories], true),
  );
}
