import type { Ticker } from '../testbench/run.js';
import { chunksOfPart, type Part } from './design.js';
import type { Kernel, Timer } from './kernel.js';
import { levelsIn, textOfLevels } from './levels.js';

export const EDGES = ['rising', 'falling', 'any'] as const;
export type Edge = (typeof EDGES)[number];

interface Alarm {
  readonly timer: Timer;
  action: (() => void) | undefined;
}

/** The testbench's callbacks. They run once an instant has settled, so they see no change that takes no time. */
export class Watchers {
  /** Timers last as long as their run, so they are used again. */
  private readonly spare: Alarm[] = [];

  constructor(private readonly kernel: Kernel) {}

  watch(part: Part, onChange: (levels: string, earlier: string) => void): () => void {
    const { kernel } = this;
    const probe = kernel.probe(chunksOfPart(part));
    const read = (): string => {
      const out = probe.read();
      return part.width === 1 ? '01xz'[out[0] + 2 * out[1]] : textOfLevels(levelsIn(out), part.width);
    };
    let [levels, isOver] = [read(), false];
    probe.reactor = kernel.reactor(probe.cone.sources, 'settled', () => {
      const earlier = levels;
      if (!isOver && (levels = read()) !== earlier) onChange(levels, earlier);
    });
    return () => {
      isOver = true;
      kernel.forget(probe);
    };
  }

  /** A rise is any change to 1, so that a signal that starts unknown has its first edge too. */
  ticker(part: Part, edge: Edge, name: string): Ticker {
    const description = `${edge === 'any' ? 'a change' : `a ${edge} edge`} of '${name}'`;
    const ticker = { describe: () => description, edges: 0, target: Infinity, isStopped: false };
    this.watch(part, (levels) => {
      const counts = edge === 'any' || levels === (edge === 'rising' ? '1' : '0');
      if (counts && ++ticker.edges >= ticker.target) this.kernel.mustStop = true;
    });
    return ticker;
  }

  after(time: bigint, action: () => void): () => void {
    const alarm = this.spare.pop() ?? this.newAlarm();
    // The same function may be set twice, and each has its own way back.
    const own = (alarm.action = (): void => action());
    alarm.timer.set(this.kernel.now + Number(time));
    return () => {
      if (alarm.action === own) alarm.action = undefined;
    };
  }

  private newAlarm(): Alarm {
    const reactor = this.kernel.reactor([], 'settled', () => {
      const { action } = alarm;
      alarm.action = undefined;
      this.spare.push(alarm);
      action?.();
    });
    const alarm: Alarm = { timer: this.kernel.timer(() => reactor.wake()), action: undefined };
    return alarm;
  }
}
