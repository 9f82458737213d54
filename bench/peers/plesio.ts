import { type OutputPort, simulate } from 'plesio/sim';
import { type Benchmark, type Measurement, RESET_EDGES, timed } from '../benchmark.js';
import { topOf } from './tools.js';

export function runPlesio({ design, periods }: Benchmark, cycles: number): Promise<Measurement> {
  const { domains } = topOf(design);
  const clocks = Object.fromEntries(domains.map(({ name }, index) => [name, `${periods[index]}ps`]));
  return simulate(design, { clocks, reset: RESET_EDGES }, async (dut, sim) => {
    const [, seconds] = await timed(() => sim.tick(cycles));
    const outputs = Object.entries(dut as Record<string, object>).flatMap(([key, member]) => {
      const ports =
        'getBig' in member
          ? [[key, member]]
          : Object.entries(member as Record<string, object>).map(([name, port]) => [`${key}_${name}`, port]);
      return (ports as [string, OutputPort<bigint>][]).map(([name, port]) => [name, port.getBig()] as const);
    });
    return { outputs: Object.fromEntries(outputs), seconds };
  });
}
