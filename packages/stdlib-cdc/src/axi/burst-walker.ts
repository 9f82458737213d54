import { Bool, mux, Reg, type Signal, typeOf, UInt, when } from '@plesio/hdl-core';
import type { payloadsOf } from './bus.js';

type Request = Signal<ReturnType<typeof payloadsOf>['request']>;

export interface Beat {
  readonly id: UInt;
  /** Exact in the bits that choose a word. */
  readonly address: UInt;
  readonly isLast: Bool;
  /** The burst has no defined addresses. */
  readonly isIllegal: Bool;
}

/** The longest wrapping burst of a 32-bit bus spans 64 bytes. */
const WRAP_BITS = 6;

/** Follows the beats of a burst on a 32-bit bus: it loads `request` while `loads`, and moves on when `steps`. */
export function walkBurst(request: Request, loads: Bool, steps: Bool): Beat {
  const { width } = request.addr;
  const id = Reg(typeOf(request.id));
  const address = Reg(UInt(width));
  const beatsLeft = Reg(UInt(8));
  const stride = Reg(UInt(3));
  const increments = Reg(Bool);
  const wrapMask = Reg(UInt(WRAP_BITS));
  const isIllegal = Reg(Bool);

  const { addr, len, size, burst } = request;
  const scale = size.resize(2);
  const bytes = UInt(3).of(1).shl(scale);
  const isAligned = addr.resize(3).and(bytes.sub(1)).eq(0);
  const canWrap = isAligned.and([1, 3, 7, 15].map((each) => len.eq(each)).reduce((a, b) => a.or(b)));
  const moving = mux(increments, UInt(width).of(0).not(), wrapMask.resize(width));

  when(loads, () => {
    id.set(request.id);
    address.set(addr);
    beatsLeft.set(len);
    stride.set(bytes);
    increments.set(burst.eq('incr'));
    wrapMask.set(mux(burst.eq('wrap'), len.resize(WRAP_BITS).shl(scale), 0));
    isIllegal.set(size.gt(2).or(burst.eq('reserved')).or(burst.eq('wrap').and(canWrap.not())));
  }).elseWhen(steps, () => {
    const advanced = address.add(stride.resize(width));
    address.set(advanced.and(moving).or(address.and(moving.not())));
    beatsLeft.set(beatsLeft.sub(1));
  });
  return { id, address, isLast: beatsLeft.eq(0), isIllegal };
}
