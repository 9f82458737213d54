import {
  checkOptionNames,
  connect,
  type DataType,
  Domain,
  instance,
  Memory,
  Module,
  type UIntType,
} from '@plesio/hdl-core';
import { AsymmetricDualClockFifoController } from './asymmetric-dual-clock-fifo-controller.js';
import {
  ASYMMETRIC_DEFAULTS,
  ASYMMETRIC_OPTIONS,
  type AsymmetricDualClockFifoOptions,
  asymmetricPorts,
} from './asymmetric-ports.js';
import { settingsOf } from './settings.js';

/**
 * A queue between two unrelated clocks that packs narrow parts into wide words, or hands wide words out in parts: an
 * `AsymmetricDualClockFifoController` with a block RAM. `depth`, the levels and the flags count wide words. With two
 * stages a word is offered at the third read edge after its last part was taken, and the narrow side can move a part in
 * every cycle.
 *
 * The parts of an unfinished word wait until it is complete, or until `write.flush` pads it with zeros. A reset of
 * either side empties it at once, those parts included.
 */
export function AsymmetricDualClockFifo<
  In extends DataType = UIntType<8>,
  Out extends DataType = UIntType<24>,
  const WithStatus extends boolean = false,
  const WithErrors extends boolean = false,
  const WithFlush extends boolean = false,
>(options: AsymmetricDualClockFifoOptions<In, Out, WithStatus, WithErrors, WithFlush> = {}) {
  checkOptionNames('AsymmetricDualClockFifo', options, ASYMMETRIC_OPTIONS);
  const { depth, ramDepth, addresses } = settingsOf(options, ASYMMETRIC_DEFAULTS);
  const { Word, ...own } = asymmetricPorts(depth, options);
  const Controller = AsymmetricDualClockFifoController({ ...options, addresses, ramRead: 'sync' });

  return Module('AsymmetricDualClockFifo', { write: Domain(own.write), read: Domain(own.read) }, ({ write, read }) => {
    const controller = instance(Controller, { write, read });
    const words = Memory(Word, ramDepth, { readDuringWrite: 'dont-care' });

    const { enable, address, data } = controller.write.ram;
    words.write(address, data, { enable, domain: write });
    connect(write.push, controller.write.push);
    if (write.flush && controller.write.flush) connect(write.flush, controller.write.flush);
    if (controller.write.partial) write.partial?.set(controller.write.partial);
    if (controller.write.status) write.status?.set(controller.write.status);
    if (controller.write.error) write.error?.set(controller.write.error);

    controller.read.ram.data.set(words.readSync(controller.read.ram.address, { domain: read }));
    connect(controller.read.pop, read.pop);
    if (controller.read.status) read.status?.set(controller.read.status);
    if (controller.read.error) read.error?.set(controller.read.error);
  });
}
