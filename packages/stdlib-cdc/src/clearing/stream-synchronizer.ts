import {
  assume,
  bitsFor,
  Bool,
  checkChoice,
  checkInteger,
  checkOptionNames,
  type DataType,
  deriveDomain,
  Domain,
  exempt,
  Input,
  instance,
  log2Ceil,
  Memory,
  Module,
  mux,
  Optional,
  Output,
  Reg,
  RegNext,
  resetOf,
  UInt,
  type UIntType,
  when,
  Wire,
  withDomain,
  zeroOf,
} from '@plesio/hdl-core';
import { isOn, typeOr } from '../payload.js';
import type { LockUp } from '../synchronizers/lock-up.js';
import { ClearSequencer } from './clear-sequencer.js';
import { carrier, checkClearOptions, CLEAR_OPTIONS, CLEAR_PORTS, type ClearOptions, testPort } from './options.js';

export interface StreamSynchronizerOptions<
  T extends DataType,
  Prefill extends number,
  L extends LockUp,
> extends ClearOptions<L> {
  readonly type?: T;
  readonly depth?: number;
  /** The words to gather after a pulse on `destination.prefill`. Any but 0 adds that port, and `prefilling`. */
  readonly prefill?: Prefill;
  /** Without it, `prefilling` comes from logic, one cycle sooner. The words keep their timing. */
  readonly registeredPrefilling?: boolean;
}

/**
 * Passes words to another clock with little delay and no back-pressure. A word comes out at destination edge
 * `stages` + 1 after it was sent, with `valid` high for one cycle, and stays on `data` until the next.
 *
 * The source must not send faster on average than the destination's clock, and `depth` must cover its bursts:
 * `streamSynchronizerDepth` gives it. Hardware has no flag for an overrun, but simulation fails on one. Each slot
 * announces its word with a toggle of its own, so any depth works, and any skew between them.
 *
 * A pulse on `prefill` holds the output back, once, until that many words wait. A faster destination then gets a burst
 * without gaps: `streamSynchronizerPrefill` gives the level. A shorter burst waits for more words, or for a clear.
 *
 * The other ports, and the rule that both sides are reset together, are those of `ClearSequencer`. A clear drops the
 * words on their way and those that are sent before `source.cleared`, and sets `destination.data` to zeros.
 */
export function StreamSynchronizer<
  T extends DataType = UIntType<8>,
  const Prefill extends number = 0,
  const L extends LockUp = 'none',
>(options: StreamSynchronizerOptions<T, Prefill, L> = {}) {
  const own = ['type', 'depth', 'prefill', 'registeredPrefilling'];
  checkOptionNames('StreamSynchronizer', options, [...own, ...CLEAR_OPTIONS]);
  const { type: given, depth = 4, prefill, registeredPrefilling = true, ...clearOptions } = options;
  const type = typeOr(given);
  checkInteger('depth', depth, { min: 1, max: 256 });
  const level = checkInteger('prefill', prefill ?? 0, { max: depth - 1 });
  checkChoice('registeredPrefilling', registeredPrefilling, [true, false]);
  const { forward, lockUp } = checkClearOptions(clearOptions);
  const ports = {
    source: Domain({ valid: Input(Bool), data: Input(type), ...CLEAR_PORTS }),
    destination: Domain({
      valid: Output(Bool),
      data: Output(type),
      prefill: Optional(isOn(prefill, 0), Input(Bool)),
      prefilling: Optional(isOn(prefill, 0), Output(Bool)),
      ...CLEAR_PORTS,
    }),
    test: testPort(options.lockUp),
  };

  /** One side's way round the slots. It flips the toggle of each that it passes. */
  const cursor = (name: string, steps: Bool, clearing: Bool): { slot: UInt; toggles: UInt } => {
    const slot = Reg(UInt(log2Ceil(depth)), { reset: 0, name: `${name}Slot` });
    const toggles = Reg(UInt(depth), { reset: 0, name: `${name}Toggles` });
    when(clearing, () => {
      slot.set(0);
      toggles.set(0);
    }).elseWhen(steps, () => {
      if (depth > 1) slot.set(mux(slot.eq(depth - 1), 0, slot.add(1)));
      // Flipping them in turn is what a Johnson counter does.
      toggles.set(toggles.concat(toggles.msb().not()).resize(depth));
    });
    return { slot, toggles };
  };

  return Module('StreamSynchronizer', ports, ({ source, destination, test }) => {
    const sequencer = instance(ClearSequencer<LockUp>(clearOptions), { source, destination });
    if (test) sequencer.test?.set(test);
    for (const [outer, inner] of [
      [source, sequencer.source],
      [destination, sequencer.destination],
    ] as const) {
      inner.clear.set(outer.clear);
      outer.clearing.set(inner.clearing);
      outer.clearPulse.set(inner.clearPulse);
      outer.cleared.set(inner.cleared);
    }

    const slots = Memory(type, depth);
    const sends = source.valid.and(sequencer.source.clearing.not());
    const writer = withDomain(source, () => cursor('write', sends, sequencer.source.clearing));
    slots.write(writer.slot, source.data, { enable: sends, domain: source });
    const announced = carrier(forward, { from: source, to: destination, lockUp, test })(writer.toggles);

    const { clearing } = sequencer.destination;
    const reader = withDomain(destination, () => {
      const takes = Wire(Bool);
      const read = cursor('read', takes, clearing);
      const full = announced.xor(read.toggles);

      const holds = Wire(Bool);
      holds.set(false);
      if (destination.prefill) {
        const waiting = full
          .bits()
          .reduce((sum: UInt, bit) => sum.add(bit.resize(sum.width)), UInt(bitsFor(depth)).of(0));
        const held = RegNext(holds, { reset: false });
        holds.set(destination.prefill.or(held).and(waiting.lt(level)).and(clearing.not()));
        destination.prefilling?.set(registeredPrefilling ? held : holds.and(resetOf().not()));
      }

      takes.set(full.bit(read.slot).and(holds.or(clearing).not()));
      const word = Reg<DataType>(type, { reset: zeroOf(type) });
      when(clearing, () => word.set(zeroOf(type))).elseWhen(takes, () => word.set(slots.read(read.slot)));
      destination.valid.set(RegNext(takes, { reset: false }));
      destination.data.set(word);

      exempt('multi-bit', {
        from: writer.toggles,
        reason: 'each toggle announces its own slot, and a slot is read only while it holds a word',
        holds: takes.implies(writer.toggles.xor(read.toggles).bit(read.slot)).or(resetOf(source)),
      });
      return read;
    });

    // A destination that is reset first forgets what it has taken, but one that is released last has taken nothing.
    const hasRun = Reg(Bool, { domain: deriveDomain(destination, { resetWhen: resetOf(source) }), reset: false });
    when(resetOf(destination).not(), () => hasRun.set(true));
    const isDropping = clearing.or(hasRun.and(resetOf(destination)));
    const isFree = writer.toggles.xor(reader.toggles).bit(writer.slot).not();
    withDomain(source, () => {
      assume(sends.implies(isFree.or(isDropping)), 'a word must not be sent before the one in its slot has been taken');
    });
  });
}
