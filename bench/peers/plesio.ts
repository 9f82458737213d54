import { type OutputPort, simulate } from 'plesio/sim';
import { type Benchmark, type Measurement, RESET_EDGES, timed } from '../benchmark.js';
import { topOf } from './tools.js';

/** The peers have ideal flip-flops, so by default this has too. */
export function runPlesio({ design, periods }: Benchmark, cycles: number, metastability = false): Promise<Measurement> {
  const { domains } = topOf(design);
  const clocks = Object.fromEntries(domains.map(({ name }, index) => [name, `${periods[index]}ps`]));
  return simulate(design, { clocks, reset: RESET_EDGES, metastability }, async (dut, sim) => {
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
