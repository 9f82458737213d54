import { deepEqual, ok } from 'node:assert/strict';
import { join } from 'node:path';
import { UInt } from 'plesio';
import { StreamFifo } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { type Measurement, median, printTable, timed } from './benchmark.js';
import { compileIcarus } from './peers/icarus.js';

// One testbench in both languages: it drives and samples both ends of a FIFO at random, in every cycle.

const CYCLES = 200_000;
const PAIRS = 5;
const EARLY_RESTARTS = 1000;
const RESTARTS = 50_000;
const fifo = StreamFifo({ type: UInt(32), depth: 16 });
const OPTIONS = { clock: '100MHz' };

const IN_VERILOG = `module testbench;
  integer cycles;
  reg clk = 0, rst = 1, valid = 0, ready = 0;
  reg [31:0] random = 1, sent = 0, received = 0, wrong = 0, data = 0;
  wire push_ready, pop_valid;
  wire [31:0] pop_data;
  StreamFifo dut (.clk(clk), .rst(rst), .push_valid(valid), .push_ready(push_ready), .push_data(data),
                  .pop_valid(pop_valid), .pop_ready(ready), .pop_data(pop_data));
  always #5 clk = !clk;
  initial begin
    if (!$value$plusargs("cycles=%d", cycles)) $finish;
    repeat (4) @(posedge clk);
    rst <= 0;
    repeat (cycles) begin
      random = random * 1664525 + 1013904223;
      {valid, ready, data} <= {random[31:30], sent};
      @(posedge clk);
      if (valid && push_ready) sent = sent + 1;
      if (pop_valid && ready) begin
        if (pop_data != received) wrong = wrong + 1;
        received = received + 1;
      end
    end
    $display("sent = %0d\\nreceived = %0d\\nwrong = %0d", sent, received, wrong);
    $finish;
  end
endmodule
`;

async function inTypeScript(cycles: number): Promise<Measurement> {
  const [counts, seconds] = await timed(() =>
    simulate(fifo, OPTIONS, async ({ push, pop }, sim) => {
      let [random, sent, received, wrong] = [1, 0, 0, 0];
      for (let cycle = 0; cycle < cycles; cycle++) {
        random = (Math.imul(random, 1664525) + 1013904223) >>> 0;
        const [valid, ready] = [random >>> 31 === 1, ((random >>> 30) & 1) === 1];
        push.valid.set(valid);
        pop.ready.set(ready);
        push.data.set(sent);
        await sim.tick();
        if (valid && push.ready.sampled()) sent++;
        if (pop.valid.sampled() && ready && pop.data.sampled() !== received++) wrong++;
      }
      return { sent: BigInt(sent), received: BigInt(received), wrong: BigInt(wrong) };
    }),
  );
  return { outputs: counts, seconds };
}

async function secondsToStart(runs: number): Promise<number> {
  const [, seconds] = await timed(async () => {
    for (let seed = 0; seed < runs; seed++) await simulate(fifo, { clock: OPTIONS.clock, seed }, () => undefined);
  });
  return seconds / runs;
}

export async function printTestbench(scratch: string): Promise<void> {
  const runIcarus = await compileIcarus(fifo, IN_VERILOG, join(scratch, 'testbench'));
  const [ours, theirs, restarts, ticks]: number[][] = [[], [], [], []];
  // The very first run compiles the design.
  await secondsToStart(1);
  const early = await secondsToStart(EARLY_RESTARTS);
  while (ours.length < PAIRS) {
    const [plesio, icarus] = [await inTypeScript(CYCLES), await runIcarus(CYCLES)];
    deepEqual(plesio.outputs, icarus.outputs);
    ok(plesio.outputs.wrong === 0n && plesio.outputs.received > CYCLES / 4);
    ours.push(plesio.seconds / CYCLES);
    theirs.push(icarus.seconds / CYCLES);

    restarts.push(await secondsToStart(RESTARTS));
    const [, ticking] = await timed(() =>
      simulate(fifo, OPTIONS, ({ push, pop }, sim) => {
        push.valid.set(true);
        pop.ready.set(true);
        return sim.tick(100 * CYCLES);
      }),
    );
    ticks.push(ticking / (100 * CYCLES));
  }

  const nanoseconds = (times: readonly number[]): string => Math.round(median(times) * 1e9).toLocaleString('en-US');
  const ratio = (a: readonly number[], b: readonly number[]): number => median(a.map((time, index) => time / b[index]));
  const inCycles = (times: readonly number[]): string =>
    `${ratio(times, ours).toFixed(0)} driven cycles, or ${ratio(times, ticks).toFixed(0)} inside a tick`;
  console.log('A FIFO under a testbench:\n');
  printTable([
    ['What', 'Nanoseconds', 'Ratio'],
    ['A cycle, driven and sampled in Icarus', nanoseconds(theirs), ''],
    [
      'A cycle, driven and sampled from TypeScript',
      nanoseconds(ours),
      `${ratio(theirs, ours).toFixed(1)} times as fast`,
    ],
    ['A cycle inside a long `tick`', nanoseconds(ticks), ''],
    ['Another run, its reset included', nanoseconds(restarts), inCycles(restarts)],
    ['The same, among the first thousand', nanoseconds([early]), inCycles(ours.map(() => early))],
  ]);
}
