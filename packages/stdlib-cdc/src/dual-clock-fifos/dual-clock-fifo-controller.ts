import { checkOptionNames, type DataType, Domain, Flipped, Module, Stream, type UIntType } from '@plesio/hdl-core';
import { typeOr } from '../payload.js';
import { controlFifo } from './control.js';
import { ERROR_OPTIONS, type ErrorOptions, errorPort } from './errors.js';
import { RAM_OPTIONS, type RamOptions, ramPorts } from './ram.js';
import { POINTER_OPTIONS, type PointerOptions, settingsOf } from './settings.js';
import { statusPortsWithHalf } from './status-ports.js';

export interface DualClockFifoControllerOptions<
  T extends DataType,
  WithStatus extends boolean,
  WithErrors extends boolean,
>
  extends PointerOptions<WithStatus>, ErrorOptions<WithErrors>, RamOptions {
  readonly type?: T;
}

/**
 * Runs a queue of any depth between two unrelated clocks in a RAM of yours, which must have
 * `dualClockRamDepth(depth)` words. Only Gray-coded pointers cross. `write.ram.enable` is high in the cycle in which a
 * word is taken, and `read.ram.data` goes straight to `pop.data`.
 *
 * A side shows its own move at the edge that makes it, and the other's at edge `stages` + 1, or as `timing` says. One
 * stage followed by registered flags is not safe, but two stages with `timing: 'direct'` give the same cycles.
 *
 * `write.status.level` is never too low and `read.status.level` never too high, so a pop never makes room for a push
 * at the same instant. With `errors`, a push without `ready` or a pop without `valid` raises that side's `error` at
 * the edge, and moves nothing.
 *
 * A reset of either side empties it at once and clears both errors. `ready` rises at the write edge `stages` + 1 after
 * that, and a push in the first `stages` cycles is refused without an error. The bits of a pointer must reach the other
 * side within one period of the faster clock.
 */
export function DualClockFifoController<
  T extends DataType = UIntType<8>,
  const WithStatus extends boolean = false,
  const WithErrors extends boolean = false,
>(options: DualClockFifoControllerOptions<T, WithStatus, WithErrors> = {}) {
  checkOptionNames('DualClockFifoController', options, ['type', ...POINTER_OPTIONS, ...ERROR_OPTIONS, ...RAM_OPTIONS]);
  const type = typeOr(options.type);
  const settings = settingsOf(options, { depth: 16, timing: 'registered', addresses: 'binary' });
  const status = statusPortsWithHalf(settings.depth, options);
  const error = errorPort(options);
  const ram = ramPorts(type, settings, options);
  const ports = {
    write: Domain({ push: Flipped(Stream(type)), ram: ram.write, status: status.write.port, error: error.port }),
    read: Domain({ pop: Stream(type), ram: ram.read, status: status.read.port, error: error.port }),
  };

  return Module('DualClockFifoController', ports, ({ write, read }) => {
    const control = controlFifo(write, read, settings);

    control.write.request.set(write.push.valid);
    write.push.ready.set(control.write.isAllowed);
    write.ram.set({ enable: control.write.moves, address: control.write.address('now'), data: write.push.data });
    write.status?.set(control.write.show(status.write));
    write.error?.set(error.of(write.push.valid.and(write.push.ready.not()), control.write.domain));

    control.read.request.set(read.pop.ready);
    read.pop.valid.set(control.read.isAllowed);
    read.ram.address.set(control.read.address(ram.readCycle));
    read.pop.data.set(read.ram.data);
    read.status?.set(control.read.show(status.read));
    read.error?.set(error.of(read.pop.ready.and(read.pop.valid.not()), control.read.domain));
  });
}
