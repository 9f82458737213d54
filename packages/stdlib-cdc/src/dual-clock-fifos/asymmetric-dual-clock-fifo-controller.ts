import { checkOptionNames, concat, type DataType, Domain, Module, pack, type UIntType, unpack } from '@plesio/hdl-core';
import {
  ASYMMETRIC_DEFAULTS,
  ASYMMETRIC_OPTIONS,
  type AsymmetricDualClockFifoOptions,
  asymmetricPorts,
} from './asymmetric-ports.js';
import { controlFifo } from './control.js';
import { RAM_OPTIONS, type RamOptions, ramPorts } from './ram.js';
import { settingsOf } from './settings.js';
import { packInto, unpackFrom } from './width-conversion.js';

/**
 * A `DualClockFifoController` that packs narrow parts into wide words, or hands wide words out in parts. Its RAM has
 * `dualClockRamDepth(depth)` words of the wider type, and `depth`, the levels and the flags count those. Its latency,
 * errors and reset are the same: a reset of either side also drops the parts that wait.
 *
 * When it packs, all parts of a word but the last wait in registers, and `write.partial` says that some do. They are
 * taken even while the RAM is full. `write.flush` is a handshake that sends those that wait as one word, padded with
 * zeros; a part that is pushed in the same cycle starts the next word. It is not ready while parts wait and the RAM is
 * full, and it does nothing when none wait. Nothing tells the reader how much of a word is padding.
 *
 * When it unpacks, a word counts as stored until its last part is taken.
 */
export function AsymmetricDualClockFifoController<
  In extends DataType = UIntType<8>,
  Out extends DataType = UIntType<24>,
  const WithStatus extends boolean = false,
  const WithErrors extends boolean = false,
  const WithFlush extends boolean = false,
>(options: AsymmetricDualClockFifoOptions<In, Out, WithStatus, WithErrors, WithFlush> & RamOptions = {}) {
  checkOptionNames('AsymmetricDualClockFifoController', options, [...ASYMMETRIC_OPTIONS, ...RAM_OPTIONS]);
  const settings = settingsOf(options, { ...ASYMMETRIC_DEFAULTS, addresses: 'binary' });
  const { Word, popType, packing, unpacking, status, error, ...own } = asymmetricPorts(settings.depth, options);
  const ram = ramPorts(Word, settings, options);
  const ports = { write: Domain({ ...own.write, ram: ram.write }), read: Domain({ ...own.read, ram: ram.read }) };

  return Module('AsymmetricDualClockFifoController', ports, ({ write, read }) => {
    const control = controlFifo(write, read, settings);
    const { push, flush } = write;

    const packer = packInto(control.write, packing, { valid: push.valid, data: pack(push.data) }, flush?.valid);
    push.ready.set(packer.ready);
    flush?.ready.set(control.write.isAllowed.or(packer.isPartial.not()));
    write.ram.set({ enable: control.write.moves, address: control.write.address('now'), data: packer.word });
    write.partial?.set(packer.isPartial);
    write.status?.set(control.write.show(status.write));
    const refusals = [push, ...(flush ? [flush] : [])].map(({ valid, ready }) => valid.and(ready.not()));
    write.error?.set(error.of(concat(refusals).orReduce(), control.write.domain));

    read.pop.valid.set(control.read.isAllowed);
    read.ram.address.set(control.read.address(ram.readCycle));
    read.pop.data.set(unpack(popType, unpackFrom(control.read, unpacking, read.ram.data, read.pop.ready)));
    read.status?.set(control.read.show(status.read));
    read.error?.set(error.of(read.pop.ready.and(read.pop.valid.not()), control.read.domain));
  });
}
