import { type Bool, RegNext } from '@plesio/hdl-core';
import { synchronize } from '../synchronizers/synchronizer.js';

/** An I2C bus as this domain sees it. */
export interface I2cView {
  readonly scl: Bool;
  readonly sda: Bool;
  readonly sclFell: Bool;
  /** `sda` a cycle ago. While `hasBit`, that lay well within the high time of `scl`. */
  readonly bit: Bool;
  readonly hasBit: Bool;
  readonly started: Bool;
  readonly stopped: Bool;
}

/**
 * A device may change `sda` as `scl` falls, and either synchronizer may be a cycle late. So a level of `sda` counts only
 * if `scl` is high in the cycles before and after it too.
 */
export function viewOf(sclPin: Bool, sdaPin: Bool): I2cView {
  const scl = synchronize(sclPin, { resetValue: true });
  const sda = synchronize(sdaPin, { resetValue: true });
  const sclBefore = RegNext(scl, { reset: true });
  const bit = RegNext(sda, { reset: true });
  const hasBit = scl.and(sclBefore).and(RegNext(sclBefore, { reset: true }));
  const isCondition = hasBit.and(RegNext(hasBit, { reset: true })).and(bit.ne(RegNext(bit, { reset: true })));
  return {
    scl,
    sda,
    sclFell: sclBefore.and(scl.not()),
    bit,
    hasBit,
    started: isCondition.and(bit.not()),
    stopped: isCondition.and(bit),
  };
}
