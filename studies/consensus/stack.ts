// The example in which DARTS clocks a cluster, and what synthesis leaves of a cluster's members.
import fc from 'fast-check';
import { Bool, currentDomain, Input, instance, Module, Output, range, Vec } from 'plesio';
import { ByzantineConsensusCluster } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { legalDelays } from 'plesio/testing';
import { synthesize } from 'plesio/toolchain';
import {
  FaultTolerantStack,
  readingsAround,
  runWith,
  simulation,
  traitors,
} from '../../examples/fault-tolerant-stack.js';
import type { Row, Table } from '../support/study.js';

const RUNS = 20;

export async function stackTable(): Promise<Table> {
  const rows: Row[] = [];
  for (const isSized of [true, false]) {
    const design = FaultTolerantStack(isSized ? {} : { depth: 2, prefill: 1, unchecked: true });
    const cases = fc.sample(fc.noBias(fc.tuple(traitors, legalDelays(design))), { seed: 2, numRuns: RUNS });
    const total = { broken: 0, violated: 0, byTraitor: 0 };
    for (const [seed, [traitor, delays]] of cases.entries()) {
      const readings = readingsAround(traitor);
      const { results, betweenCorrect, byTraitor } = await simulate(
        design,
        { ...simulation, seed, delays },
        (dut, sim) => runWith(dut, sim, traitor, readings),
      );
      total.broken += Number(results.some((own) => own.join() !== [readings[0][0], results[0][1]].join()));
      total.violated += Number(betweenCorrect.size > 0);
      total.byTraitor += byTraitor;
    }
    rows.push({
      cells: [isSized ? 'As sized' : 'Two cells', RUNS, ...Object.values(total)].map(String),
      holds: isSized ? total.broken + total.violated === 0 : total.violated > 0,
    });
  }
  return {
    title:
      'Five nodes on gate-level DARTS clocks, with random delays and one that is Byzantine, clock included (simulated)',
    columns: ['Links', 'Runs', 'Broken', 'With a violation between correct nodes', 'Violations by the faulty one'],
    rows,
    notes: ['Links of two cells must show violations.'],
  };
}

const Twins = Module('Twins', { proposal: Input(Bool), decisions: Output(Vec(Bool, 4)) }, (io) => {
  const domains = Object.fromEntries(range(4).map((node) => [`node${node}`, currentDomain()]));
  const cluster = instance(ByzantineConsensusCluster({ type: Bool }), domains);
  for (const node of range(4)) {
    cluster[`node${node}`].proposal.set(io.proposal);
    io.decisions[node].set(cluster[`node${node}`].decision);
  }
});

interface YosysJson {
  readonly modules: Record<string, { readonly cells: Record<string, { readonly type: string }> }>;
}

export async function membersTable(): Promise<Table> {
  const { netlists } = await synthesize(Twins, { netlists: ['json'] });
  const cells = Object.entries((JSON.parse(netlists.json ?? '') as YosysJson).modules.Twins.cells);
  const counts = range(4).map((node) =>
    ['SB_DFF', 'SB_LUT4'].map(
      (kind) => cells.filter(([name, { type }]) => name.includes(`member${node}.`) && type.startsWith(kind)).length,
    ),
  );
  return {
    title: 'The members of a cluster for one bit, all on one clock and with one input (synthesised for the iCE40)',
    columns: ['Member', 'Flip-flops', 'Look-up tables'],
    rows: counts.map((own, node) => ({
      cells: [node, ...own].map(String),
      holds: own[0] > 0 && own.join() === counts[0].join(),
    })),
    notes: ['None may be merged with another.'],
  };
}
