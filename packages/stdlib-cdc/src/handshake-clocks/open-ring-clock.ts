import {
  assert,
  Async,
  checkChoice,
  connect,
  type DataType,
  delay,
  type DelaySpan,
  delayRangeOf,
  expectSynchronous,
  Flipped,
  Latch,
  Module,
  Output,
  pack,
  UInt,
  type UIntType,
  unpack,
  withDomain,
} from '@plesio/hdl-core';
import { constraint, type TickConstraint } from '../clockless/constraints.js';
import { assertAnswered } from '../clockless/contracts.js';
import { clearedGate } from '../gals/cells.js';
import { checkTiming } from '../gals/timing.js';
import { isOneHot } from '../logic/one-hot.js';
import { exemptRelease, ringDomain } from './contracts.js';
import { type HandshakePartOptions, readPart } from './options.js';
import { accessOf, ProcessorBus, type ProcessorBusOptions, ProcessorHandshake, RESET } from './ports.js';
import { type Cells, declareResetOver, holdConstraint, restOf } from './timing.js';

export interface OpenRingClockOptions<T extends DataType> extends HandshakePartOptions<T>, ProcessorBusOptions<T> {
  /** From an edge of the clock to the next change of `request`. By default 1 ns. */
  readonly halfPeriod?: DelaySpan;
  /** Holds the processor's outputs until `request` falls, and not only until the clock rises. */
  readonly latchOutputs?: boolean;
}

function constraintsOf(cells: Cells, half: number, latchOutputs: boolean): TickConstraint[] {
  const { gate, cElement, latch, setup, memorySetup } = cells;
  const launch = cells.clockToOutput.max + cells.outputLogic.max;
  const settled = latchOutputs ? Math.max(launch, half) + latch.max : launch;
  return [
    holdConstraint(cells),
    constraint('ring', 'half a period is longer than the gate of the ring', [gate.min, '<', half]),
    constraint('recovery', 'reset ends a set-up time before the first request', [setup.max, '≤', half]),
    constraint('select set-up', 'the outputs pass a latch before the next request', [
      settled + latch.max + setup.max,
      '<',
      2 * half,
    ]),
    constraint('memory set-up', 'the outputs stand long enough before a C-element passes the next request', [
      settled + memorySetup.max,
      '≤',
      2 * half + cElement.min,
    ]),
  ];
}

/**
 * The clock of one processor, as a ring oscillator that is cut open (Kessels et al., "Clock Synchronization through
 * Handshake Signalling"). `port.request` is the inverse of `port.acknowledge`, half a period later, and `clocks` is
 * `port.acknowledge`. Whatever closes the ring can stretch either phase, and can shorten neither.
 *
 * Put the processor on `clockedBy(clocks.bit(0), { resetWhen: reset })`, and connect its bus to `processor`. The clock
 * stands still in reset, and the first request comes half a period after it.
 */
export function OpenRingClock<T extends DataType = UIntType<8>>(options: OpenRingClockOptions<T> = {}) {
  const { shape, cells } = readPart('OpenRingClock', options, ['memories', 'halfPeriod', 'latchOutputs']);
  const half = delayRangeOf(options.halfPeriod ?? '1ns', 'halfPeriod');
  const latchOutputs = checkChoice('latchOutputs', options.latchOutputs ?? false, [true, false]);
  checkTiming('OpenRingClock', options, constraintsOf(cells, half.min, latchOutputs));
  const bus = { ...shape, memories: options.memories };
  const ports = {
    reset: RESET,
    clocks: Async(Output(UInt(1))),
    processor: Async(Flipped(ProcessorBus(bus))),
    port: Async(ProcessorHandshake(bus)),
  };

  return Module('OpenRingClock', ports, ({ reset, clocks, processor, port }) => {
    declareResetOver(reset, cells, half.max);
    const line = restOf(port.acknowledge.or(reset), half, cells.gate.min, 'line', true);
    port.request.set(clearedGate('inverter', cells.gate, reset, { line }, (own) => own.line.not()));
    clocks.set(port.acknowledge.asUInt());

    const held = (word: UInt, name: string): UInt =>
      latchOutputs
        ? delay(Latch(word, { enable: port.request.not() }).named(`${name}Latch`), cells.latch.delay, { name })
        : word;
    port.select.set(held(processor.select, 'heldSelect'));
    connect(unpack(accessOf(shape), held(pack(processor.access), 'heldAccess')), port.access);
    connect(port.readData, processor.readData);

    const island = ringDomain(port, reset);
    expectSynchronous(island, processor);
    exemptRelease(reset, port.acknowledge, { toDomain: island });
    assertAnswered(port.acknowledge, port.request.not(), reset, 'the clock changed with no request from its ring');
    const { select } = processor;
    withDomain(island, () => assert(select.eq(0).or(isOneHot(select)), 'select has more than one bit set: ', select));
  });
}
