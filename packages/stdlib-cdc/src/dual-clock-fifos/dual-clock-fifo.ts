import { checkOptionNames, type DataType, Domain, Flipped, Module, Stream, type UIntType } from '@plesio/hdl-core';
import { typeOr } from '../payload.js';
import { controlFifo } from './control.js';
import { store } from './ram.js';
import { POINTER_OPTIONS, type PointerOptions, settingsOf } from './settings.js';
import { statusPorts } from './status-ports.js';

export interface DualClockFifoOptions<
  T extends DataType,
  WithStatus extends boolean,
> extends PointerOptions<WithStatus> {
  readonly type?: T;
}

/**
 * A queue of any depth between two unrelated clocks: the circuit of `DualClockFifoController` with a block RAM. With
 * two stages a word is offered at the fourth read edge after it was taken, and its place is free at the third write
 * edge after it has left. `timing: 'registered'` makes that the third and the third, and `'direct'` the second and the
 * second. From depth 9 up (8 if registered, 6 if direct) a word passes in every cycle of equal clocks.
 *
 * `write.status.level` is never too low and `read.status.level` never too high. A reset of either side empties it at
 * once: `ready` and `valid` fall without waiting for an edge, and `ready` rises only when every word taken from then
 * on will be delivered. The bits of a pointer must reach the other side within one period of the faster clock, as the
 * timing constraints demand. A depth that is no power of two takes one or two more words of RAM, and more logic.
 */
export function DualClockFifo<T extends DataType = UIntType<8>, const WithStatus extends boolean = false>(
  options: DualClockFifoOptions<T, WithStatus> = {},
) {
  checkOptionNames('DualClockFifo', options, ['type', ...POINTER_OPTIONS]);
  const type = typeOr(options.type);
  const settings = settingsOf(options, { depth: 16, timing: 'pipelined' });
  const status = statusPorts(settings.depth, options);
  const ports = {
    write: Domain({ push: Flipped(Stream(type)), status: status.write.port }),
    read: Domain({ pop: Stream(type), status: status.read.port }),
  };

  return Module('DualClockFifo', ports, ({ write, read }) => {
    const control = controlFifo(write, read, settings);

    control.write.request.set(write.push.valid);
    write.push.ready.set(control.write.isAllowed);
    write.status?.set(control.write.show(status.write));

    control.read.request.set(read.pop.ready);
    read.pop.valid.set(control.read.isAllowed);
    read.pop.data.set(store(type, write.push.data, control, settings));
    read.status?.set(control.read.show(status.read));
  });
}
