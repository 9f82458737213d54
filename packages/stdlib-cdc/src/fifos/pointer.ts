import { type Bool, isPowerOfTwo, mux, type UInt } from '@plesio/hdl-core';

/** The next of `places` addresses that form a ring. */
export function addressAfter(address: UInt, places: number): UInt {
  if (places === 1) return address;
  return isPowerOfTwo(places) ? address.add(1) : mux(address.eq(places - 1), 0, address.add(1));
}

/** One more if only `up`, and one less if only `down`. Adding all ones counts down, so one adder serves both ways. */
export const levelAfter = (level: UInt, up: Bool, down: Bool): UInt =>
  mux(up.ne(down), level.add(down.repeat(level.width).or(1)), level);
