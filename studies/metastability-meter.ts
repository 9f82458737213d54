// The meter, as a circuit, measures a flip-flop whose constants are known, and the fit must find them again.
import { fitMetastability, type MeterReading } from 'plesio/analysis';
import { MetastabilityMeter } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { compared, type Study } from './support/study.js';

const PAPER =
  'Chen et al., "A Comprehensive Approach to Modeling, Characterizing and Optimizing for Metastability in FPGAs"';
/** In picoseconds. The source's period is irrational, so that its changes fall evenly over the other clock's. */
const [TAU, HALF_WINDOW, DELAY, SOURCE] = [50, 40, 400, 1000 * Math.PI];
const PERIODS = [900, 1000, 1100, 1200, 1300];
const CYCLES = 2_000_000;

const meter = MetastabilityMeter({ windowCycles: CYCLES });
const dueAt = (period: number): number => ((CYCLES * HALF_WINDOW) / SOURCE) * Math.exp(-(period / 2 - DELAY) / TAU);

async function readingAt(period: number): Promise<MeterReading> {
  const clock = `${period}ps`;
  const clocks = { source: { frequency: `${SOURCE}ps`, jitter: '20ps' }, sampling: clock };
  const tested0 = {
    clockToOutput: `${DELAY}ps`,
    tau: `${TAU}ps`,
    halfWindow: `${HALF_WINDOW}ps`,
    meanwhile: 'hold',
  } as const;
  const count = await simulate(meter, { seed: period, clocks, flipFlops: { tested0 } }, async ({ sampling }, sim) => {
    sampling.start.set(true);
    await sim.tick(1, sampling);
    sampling.start.set(false);
    await sim.waitFor(sampling.done, true);
    return sampling.counts[0].get();
  });
  return { clock, cycles: CYCLES, count };
}

const study: Study = async function* () {
  const readings: MeterReading[] = [];
  for (const period of PERIODS) readings.push(await readingAt(period));
  const counts = PERIODS.map((period, index) => [period, readings[index].count] as const);
  yield {
    title: `Late events in ${CYCLES} cycles (${PAPER})`,
    columns: ['Period, ps', 'Due (calculated)', 'Counted (simulated)', 'Allowed, 4 √n'],
    rows: counts.map(([period, count]) => {
      const [due, allowed] = [dueAt(period), 4 * Math.sqrt(dueAt(period))];
      return {
        cells: [period, due, count, allowed].map((figure) => figure.toFixed(0)),
        holds: Math.abs(count - due) <= allowed,
      };
    }),
    plots: [
      {
        name: 'counts',
        title: 'Late events against the sampling period',
        x: { label: 'Period, ps' },
        y: { label: 'Count', isLogarithmic: true },
        series: [
          { name: 'Counted', points: counts, style: 'dots' },
          { name: 'Due', points: PERIODS.map((period) => [period, dueAt(period)]), style: 'bound' },
        ],
      },
    ],
  };

  const {
    tau,
    tauError,
    halfWindow = NaN,
  } = fitMetastability(readings, {
    changeRate: `${SOURCE}ps`,
    delay: `${DELAY}ps`,
  });
  yield {
    title: 'The constants that the counts give',
    columns: ['Quantity', 'Given', 'Measured', 'How'],
    rows: [
      compared('τ, ps', { published: TAU, measured: tau * 1e12, how: 'simulated', tolerance: 0.05 }),
      compared('Half window, ps', {
        published: HALF_WINDOW,
        measured: halfWindow * 1e12,
        how: 'simulated',
        tolerance: 0.1,
      }),
    ],
    notes: [
      `The standard error of τ is ${(tauError * 1e12).toFixed(2)} ps.`,
      'The constants are chosen for the study. The published measurements are of silicon, and are not reproduced.',
    ],
  };
};

export default study;
