import {
  Bool,
  checkInteger,
  checkOptionNames,
  generalizedC,
  Input,
  Module,
  mux,
  Output,
  Reg,
  UInt,
} from '@plesio/hdl-core';
import { fromBits } from '../logic/bits.js';
import { formOf, local, type MachineFormOptions, NO_RESET } from './form.js';

/** The options of a `MemoryFlag`. */
export interface MemoryFlagOptions extends Pick<MachineFormOptions, 'form' | 'gateDelay' | 'powerUp'> {
  readonly width?: number;
}

/**
 * Sticky bits with no reset. A bit of `seen` is high while its bit of `observed` is, and stays so until `clear`. It is
 * set by level: what is still observed after a `clear` is seen again at once. In the hybrid form each bit is a latch.
 */
export function MemoryFlag(options: MemoryFlagOptions = {}) {
  checkOptionNames('MemoryFlag', options, ['width', 'form', 'gateDelay', 'powerUp']);
  const form = formOf(options);
  const Bits = UInt(checkInteger('width', options.width ?? 1, { min: 1, max: 1024 }));
  const ports = {
    observed: local(form, Input(Bits)),
    clear: local(form, Input(Bool)),
    seen: local(form, Output(Bits)),
  };

  return Module(
    'MemoryFlag',
    ports,
    ({ observed, clear, seen }) => {
      if (form.isHybrid) {
        const latch = (set: Bool, index: number): Bool =>
          generalizedC({ set, clear }, { delay: form.gateDelay, init: form.initOf(false), name: `latch${index}` });
        seen.set(fromBits(observed.bits().map(latch)));
      } else {
        const earlier = Reg(Bits, { init: form.initOf(0) });
        seen.set(earlier.or(observed));
        earlier.set(mux(clear, 0, seen));
      }
    },
    NO_RESET,
  );
}
