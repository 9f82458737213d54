import { Async, cElement, connect, type DataType, Flipped, Module, type UIntType } from '@plesio/hdl-core';
import { checkTiming, matched } from '../gals/timing.js';
import { coupleClocks } from './contracts.js';
import { type HandshakePartOptions, readPart } from './options.js';
import { ActiveMemoryPort, ProcessorHandshake, RESET } from './ports.js';
import { declareResetOver, holdConstraint } from './timing.js';

/**
 * Gives a processor and a memory one clock, with one C-element. The period is the longer of two half periods plus twice
 * that element, and the memory's cycle plus once that element.
 *
 * Every cycle is an access, and a skip becomes a read. A delay line holds the processor's clock back if
 * `timing.inputLogic` needs that.
 */
export function Passivator<T extends DataType = UIntType<8>>(options: HandshakePartOptions<T> = {}) {
  const { shape, cells } = readPart('Passivator', options);
  checkTiming('Passivator', options, [holdConstraint(cells)]);
  const shortfall = cells.inputLogic.max + cells.setup.max - cells.cElement.min;
  const ports = {
    reset: RESET,
    processor: Async(Flipped(ProcessorHandshake(shape))),
    memory: Async(ActiveMemoryPort(shape)),
  };

  return Module('Passivator', ports, ({ reset, processor, memory }) => {
    declareResetOver(reset, cells);
    const both = cElement([processor.request, memory.ready], { delay: cells.cElement.delay, reset, init: false });
    memory.request.set(both);
    processor.acknowledge.set(matched(both, shortfall, 'line'));

    connect(processor.access, memory.access);
    memory.access.write.set(processor.access.write.and(processor.select.asBool()));
    connect(memory.readData, processor.readData);
    coupleClocks(reset, processor, [memory]);
  });
}
