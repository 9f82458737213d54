import { type Bool, checkInteger, checkOptionNames, type Delay, gate, range } from '@plesio/hdl-core';

export interface ClockTreeOptions {
  readonly sinks: number;
  /** Buffers or sinks that one buffer, or the root, drives. By default 4. */
  readonly fanout?: number;
  /** Of each buffer. With a range, each draws its own by the seed. */
  readonly delay: Delay;
  /** The buffers are `name_level_index`. By default `'tree'`. */
  readonly name?: string;
}

/**
 * A balanced tree of kept buffers, with `ceil(log(sinks) / log(fanout))` of them on the way to each sink. Returns the
 * clock at each sink. `pathDelay` gives the bounds of its arrival, and `monitorSkew` the skew of a run.
 */
export function clockTree(clock: Bool, options: ClockTreeOptions): Bool[] {
  checkOptionNames('clockTree', options, ['sinks', 'fanout', 'delay', 'name']);
  const sinks = checkInteger('sinks', options.sinks, { min: 1, max: 65_536 });
  const fanout = checkInteger('fanout', options.fanout ?? 4, { min: 2 });
  const sizes: number[] = [];
  for (let size = sinks; size > 1; size = Math.ceil(size / fanout)) sizes.unshift(size);
  const { delay, name = 'tree' } = options;
  const buffer = (input: Bool, suffix: string): Bool =>
    gate([input], ([level]) => level, { delay, name: `${name}_${suffix}` });
  return sizes.reduce(
    (parents, size, level) =>
      range(size).map((index) => buffer(parents[Math.floor(index / fanout)], `${level}_${index}`)),
    [clock],
  );
}
