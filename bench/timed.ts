import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { simulate } from 'plesio/sim';
import { median, printTable, timed } from './benchmark.js';
import { CLOCKLESS, RESET_NANOSECONDS } from './designs/clockless.js';
import { compileIcarus } from './peers/icarus.js';

type Design = (typeof CLOCKLESS)[number]['design'];

const PAIRS = 5;
const NANOSECONDS = 400;
/** The run whose memory is watched is this many times as long. */
const LONGER = 20;

const testbenchOf = ({ name }: Design): string => `\`timescale 1ns / 1fs
module testbench;
  integer cycles;
  reg reset = 1;
  ${name} dut (.reset(reset));
  initial begin
    if (!$value$plusargs("cycles=%d", cycles)) $finish;
    #${RESET_NANOSECONDS} reset = 0;
    #cycles $strobe("state = %0d", dut.state);
    #0.000001 $finish;
  end
endmodule
`;

const runPlesio = (design: Design) =>
  simulate(design, {}, async (dut, sim) => {
    const before = sim.transitions();
    const [, seconds] = await timed(() => sim.wait(`${NANOSECONDS}ns`));
    return { seconds, events: sim.transitions() - before, state: dut.state.getBig() };
  });

/** In MB, after the first part of a long run and at its end. */
function memoryOf(design: Design): Promise<number[]> {
  setFlagsFromString('--expose-gc');
  const collect = runInNewContext('gc') as () => void;
  return simulate(design, {}, async (_, sim) => {
    const sizes: number[] = [];
    const events: number[] = [];
    for (const parts of [1, LONGER - 1]) {
      await sim.wait(`${parts * NANOSECONDS}ns`);
      events.push(sim.transitions());
      collect();
      const { heapUsed, arrayBuffers } = process.memoryUsage();
      sizes.push((heapUsed + arrayBuffers) / 2 ** 20);
    }
    if (events[1] < 0.9 * LONGER * events[0]) throw new Error(`${design.name} has stalled.`);
    return sizes;
  });
}

export async function printTimed(scratch: string): Promise<void> {
  const rows = [['Design', 'Events', 'Plesio, per second', 'Icarus', 'Ratio', `MB, then ${LONGER} times as late`]];
  for (const { name, design } of CLOCKLESS) {
    const folder = join(scratch, design.name);
    mkdirSync(folder);
    const runIcarus = await compileIcarus(design, testbenchOf(design), folder, true);
    const pairs: { events: number; ours: number; theirs: number }[] = [];
    while (pairs.length < PAIRS) {
      const [{ events, seconds, state }, icarus] = [await runPlesio(design), await runIcarus(NANOSECONDS)];
      if (icarus.outputs.state !== state) throw new Error(`Icarus and Plesio end ${name} in different states.`);
      pairs.push({ events, ours: events / seconds, theirs: events / icarus.seconds });
    }
    const millions = (values: readonly number[]): string => `${(median(values) / 1e6).toFixed(2)} M`;
    const ratios = pairs.map(({ ours, theirs }) => ours / theirs);
    rows.push([
      name,
      ...(['events', 'ours', 'theirs'] as const).map((key) => millions(pairs.map((pair) => pair[key]))),
      `${median(ratios).toFixed(1)} (${Math.min(...ratios).toFixed(1)} to ${Math.max(...ratios).toFixed(1)})`,
      (await memoryOf(design)).map((size) => size.toFixed(1)).join(', '),
    ]);
  }
  console.log('The timed engine:\n');
  printTable(rows);
}
