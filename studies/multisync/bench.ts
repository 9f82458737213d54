import type { InputPort, OutputPort, Sim } from 'plesio/sim';

export const PAPER =
  'Polzer, Handl and Steininger, "A Metastability-Free Multi-Synchronous Communication Scheme for SoCs"';
export const THESIS = 'Polzer, "Fault-Tolerant Hardware Implementation of a Consensus Algorithm"';

export interface RingPorts {
  readonly write: { readonly data: InputPort<number> };
  readonly read: { readonly data: OutputPort<number> };
}

/** Launches the number of each of the writer's edges, and gives by how much the reader's count is ahead of each word that it shows. */
export async function latenciesOf({ write, read }: RingPorts, sim: Sim, ticks: number): Promise<number[]> {
  void sim.fork(async () => {
    for (let edge = 1; ; edge++) {
      await sim.tick(1, write.data);
      write.data.set(edge);
    }
  });
  const latencies: number[] = [];
  for (let edge = 1; edge <= ticks; edge++) {
    await sim.tick(1, read.data);
    if (latencies.length > 0 || read.data.get() > 0) latencies.push(edge - read.data.get());
  }
  return latencies;
}

/** Not a number, unless all are equal. */
export const theOne = (values: readonly number[]): number => (new Set(values).size === 1 ? values[0] : NaN);
