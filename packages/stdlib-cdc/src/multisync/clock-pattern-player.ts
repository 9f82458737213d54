import {
  bitsFor,
  Bool,
  Bundle,
  checkInteger,
  checkOptionNames,
  Enum,
  Input,
  log2Ceil,
  Memory,
  Module,
  mux,
  Output,
  range,
  Reg,
  RegNext,
  UInt,
  Vec,
  when,
  Wire,
} from '@plesio/hdl-core';
import { fromBits } from '../logic/bits.js';
import { anyOf } from '../logic/tree.js';
import { type ClockPrimitive, MOST_NODES, PRIMITIVE_NAMES, PRIMITIVES } from './clock-patterns.js';

export interface ClockPatternPlayerOptions {
  readonly nodes?: number;
  /** The most primitives for one clock. */
  readonly patternLength?: number;
}

const Primitive = Enum('fast', 'normal', 'slow', 'none');
const Delay = UInt(10);

export function playerPorts({ nodes = 2, patternLength = 64 }: ClockPatternPlayerOptions) {
  checkInteger('nodes', nodes, { min: 1, max: MOST_NODES });
  checkInteger('patternLength', patternLength, { min: 2, max: 2 ** 20 });
  return {
    load: Input(
      Bundle({
        valid: Bool,
        node: UInt(log2Ceil(nodes)),
        address: UInt(log2Ceil(patternLength)),
        primitive: Primitive,
      }),
    ),
    lengths: Input(Vec(UInt(bitsFor(patternLength)), nodes)),
    startDelays: Input(Vec(Delay, nodes)),
    run: Input(Bool),
    clocks: Output(UInt(nodes)),
  };
}

/**
 * Makes repeatable clocks of a known precision from one base clock. Each plays a pattern of primitives from its own
 * memory, round and round: `fast` is high for one base cycle and low for one, `normal` for two and one, `slow` for two
 * and two, and `none` is low for three. `worstCaseClockPatterns` and `randomClockPatterns` make the patterns.
 *
 * Load them while `run` is low, which holds the clocks low and at their start. A clock's first primitive shows
 * `startDelays` + 1 edges after `run` has risen. Each bit of `clocks` comes straight from a register.
 */
export function ClockPatternPlayer(options: ClockPatternPlayerOptions = {}) {
  checkOptionNames('ClockPatternPlayer', options, ['nodes', 'patternLength']);
  const { nodes = 2, patternLength = 64 } = options;

  return Module('ClockPatternPlayer', playerPorts(options), ({ load, lengths, startDelays, run, clocks }) => {
    const waited = Reg(Delay, { reset: 0 });
    when(run.not(), () => waited.set(0)).elseWhen(waited.andReduce().not(), () => waited.set(waited.add(1)));

    const levels = range(nodes).map((node) => {
      const pattern = Memory(Primitive, patternLength, { init: [], readDuringWrite: 'write-first' }).named(
        `pattern${node}`,
      );
      pattern.write(load.address, load.primitive, { enable: load.valid.and(load.node.eq(node)) });
      const address = Reg(UInt(log2Ceil(patternLength)), { reset: 0, name: `address${node}` });
      const phase = Reg(UInt(2), { reset: 0, name: `phase${node}` });
      const ends = Wire(Bool).named(`ends${node}`);
      const plays = run.and(waited.ge(startDelays[node]));
      const isLast = address.addWide(UInt(1).of(1)).resize(lengths[node].width).ge(lengths[node]);
      const next = mux(plays.not().or(ends.and(isLast)), 0, mux(ends, address.add(1), address));
      address.set(next);
      phase.set(mux(plays.not().or(ends), 0, phase.add(1)));

      // The memory is read one edge ahead, so that it can be a block RAM.
      const primitive = pattern.readSync(next).named(`primitive${node}`);
      const byPrimitive = (holds: (name: ClockPrimitive) => Bool): Bool =>
        anyOf(PRIMITIVE_NAMES.map((name) => primitive.eq(name).and(holds(name))));
      ends.set(byPrimitive((name) => phase.eq(PRIMITIVES[name].cycles - 1)));
      const isHigh = byPrimitive((name) => anyOf(range(PRIMITIVES[name].high).map((cycle) => phase.eq(cycle))));
      return RegNext(plays.and(isHigh), { reset: false, init: false, name: `clock${node}` });
    });
    clocks.set(fromBits(levels));
  });
}
