// The tables of the invariants, the faults and the negative controls.
import { range } from 'plesio';
import { checkCrossings } from 'plesio/analysis';
import type { Row, Table } from '../support/study.js';
import { benchOf, CONTROLS } from './controls.js';
import { CROSSING, faultBench, INSIDE, MANNERS, runSite, type Site, sitesFor, type Voted } from './faults.js';
import { replicatedBusOf, runReplicated, TMR_LAYOUTS } from './replicated.js';
import { busOf, LAYOUTS, runTraffic } from './traffic.js';

const KINDS: readonly Voted[] = ['demand', 'separate', 'table'];

async function sweep(
  name: string,
  findings: number,
  runs: number,
  run: (seed: number) => Promise<number>,
): Promise<Row> {
  let [words, failures] = [0, new Array<string>()];
  for (const seed of range(runs))
    await run(seed).then(
      (count) => (words += count),
      (error: unknown) =>
        (failures = [...failures, `seed ${seed}: ${String(error).replace(/\s+/g, ' ').slice(0, 200)}`]),
    );
  const cells = [name, findings, runs, words, failures.at(0) ?? 'none'].map(String);
  return { cells, holds: findings === 0 && failures.length === 0 };
}

export async function invariants(): Promise<Table> {
  const rows: Row[] = [];
  for (const [name, layout] of Object.entries(LAYOUTS)) {
    const bus = busOf(layout);
    rows.push(await sweep(name, checkCrossings(bus).findings.length, 12, (seed) => runTraffic(layout, bus, seed)));
  }
  for (const [name, layout] of Object.entries(TMR_LAYOUTS)) {
    const bus = replicatedBusOf(layout);
    const { length: findings } = checkCrossings(bus).findings;
    rows.push(await sweep(name, findings, 8, (seed) => runReplicated(layout, bus, seed)));
    rows.push(await sweep('  one replica silent', findings, 3, (seed) => runReplicated(layout, bus, seed, seed)));
  }
  return {
    title: 'The invariants, over random periods, gates within ±25 %, slow mutexes and power-up states (simulated)',
    columns: ['Bus', 'Findings', 'Runs', 'Words', 'Failure'],
    rows,
    notes: [
      'A run fails on a word that is lost, repeated or out of order, a short phase of a clock, an edge in a pause, a',
      'broken set-up or hold time, two senders on a channel, a glitch of a handshake, or a deadlock.',
    ],
  };
}

const PUBLISHED_TIMEOUTS = { start: '10ns', request: '20ns', completion: '20ns', release: '20ns' };

export async function faults(): Promise<Table> {
  // Those timeouts leave no room for other traffic, of which there is none here.
  const asPublished = (voted: Voted, data: string) =>
    faultBench(voted, { timeouts: { ...PUBLISHED_TIMEOUTS, data }, unchecked: true });
  const published = { demand: asPublished('demand', '5ns'), table: asPublished('table', '15ns') };
  const rowOf = async (site: Site, index: number): Promise<Row> => {
    const verdicts: boolean[] = [];
    for (const voted of KINDS.filter((kind) => sitesFor(kind, [site]).length > 0))
      for (const manner of Object.values(MANNERS)) {
        const seed = index + verdicts.length;
        const { isSound } = await runSite(benchOf(voted), voted, site, manner(site.level, seed), { seed });
        verdicts.push(isSound[1] && isSound[2]);
      }
    const voted = sitesFor('demand', [site]).length > 0 ? 'demand' : 'table';
    const { isSound, timeouts } = await runSite(published[voted], voted, site, MANNERS.stuck(site.level), { words: 1 });
    verdicts.push(isSound[1] && isSound[2]);
    const guide = site.timeouts === undefined ? '' : site.timeouts || 'none';
    const contained = `${verdicts.filter(Boolean).length} of ${verdicts.length}`;
    const cells = [site.name, contained, guide, timeouts || 'none', isSound[0] ? 'yes' : 'no'];
    return { cells, holds: verdicts.every(Boolean) };
  };
  const rows: Row[] = [];
  for (const [index, site] of [...CROSSING, ...INSIDE].entries()) rows.push(await rowOf(site, index));
  const guided = rows.filter(({ cells }) => cells[2] !== '');
  return {
    title: 'Single faults in replica 0 of the whole bus (simulated)',
    columns: ['Fault', 'Contained', 'Timeouts, published', 'Measured', 'Replica 0 ends well'],
    rows,
    notes: [
      'Each is stuck, flipped, transient and babbling, at each kind of receiver, with three words and the default timeouts.',
      'One more run, stuck and with one word, has the published timeouts and gives the last two columns.',
      'I is the start voter, R the request voter, D the data voter and T the completion voter; l in replica 0 alone, r in',
      `the others alone. These agree in ${guided.filter(({ cells }) => cells[2] === cells[3]).length} of ${guided.length} rows, and the rest is not reproduced. The thesis`,
      'disagrees with itself on them, and here a request voter also waits for a request that is late or missing.',
    ],
  };
}

export async function controls(): Promise<Table> {
  const rows: Row[] = [];
  for (const [name, control] of Object.entries(CONTROLS)) {
    const works = [await control(false), await control(true)];
    rows.push({ cells: [name, ...works.map((each) => (each ? 'works' : 'fails'))], holds: works[0] && !works[1] });
  }
  return { title: 'Negative controls (simulated)', columns: ['With', 'Without it', 'With it'], rows };
}
