import type { NetId } from '@plesio/hdl-core/internal';
import { VcdFile } from '../waveform/vcd-file.js';
import type { Kernel } from './kernel.js';
import { levelsIn, textOfLevels } from './levels.js';

/** A waveform that is kept only for a failure ends after this many changes. */
const SHORT_RECORDING = 100_000;

/** Streams every named signal of a timed run into a file. Only what may have changed is looked at. */
export class TimedRecorder {
  cutAt: bigint | undefined;
  private readonly file: VcdFile;
  private readonly writers: (() => void)[] = [];
  private changes = 0;

  constructor(
    private readonly kernel: Kernel,
    path: string,
    private readonly isForFailure: boolean,
    markable: ReadonlySet<NetId>,
  ) {
    const { program } = kernel;
    // Wires are not shared with what drives them, since a fault can set them apart.
    this.file = new VcdFile(program, path, (net) => net, markable);
    for (const trace of this.file.traces) {
      let last = '';
      const write = (out: Int32Array): void => {
        const levels = levelsIn(out);
        const text = textOfLevels(levels, trace.width);
        if (text === last || this.cutAt !== undefined) return;
        last = text;
        this.file.change(kernel.time, trace, levels.unknown === 0n ? levels.value : text);
        if (isForFailure && ++this.changes > SHORT_RECORDING + this.writers.length) this.cutAt = kernel.time;
      };
      const probe = kernel.listen([trace.net], 'leaving', write);
      probe.reactor?.wake();
      this.writers.push(() => write(probe.read()));
    }
  }

  mark(net: NetId): void {
    if (this.cutAt === undefined) this.file.mark(this.kernel.time, net);
  }

  end(hasFailed: boolean): void {
    if (this.isForFailure && !hasFailed) return this.file.discard();
    for (const write of this.writers) write();
    this.file.finish(this.cutAt ?? this.kernel.time);
  }
}
