// The models, checks and partitioning of a thesis on GALS design, and the circuits that the partitioning leads to.
import { isDeepStrictEqual } from 'node:util';
import { type Module, range } from 'plesio';
import { checkCrossings } from 'plesio/analysis';
import * as petri from 'plesio/petri';
import { Example, Filter, randomDesign, Router } from './localities/designs.js';
import { EXAMPLE, randomNet, SMALL } from './localities/nets.js';
import { keptCellsOf, onOneClock, withoutClock, withRandomFifos, wordsFor } from './localities/runs.js';
import { compared, COMPARISON, type Row, type Study, type Table } from './support/study.js';

const THESIS = 'Dasgupta, "Formal Design and Synthesis of GALS Architectures"';

const PUBLISHED = [
  ['In1', 'O1 O2 a_O b_O Ox2'],
  ['a_In b_In', 'O3'],
  ['In2', 'Ox3 O6 d_O'],
  ['Ix2 Ix3', 'O4 c_O'],
  ['c_In', 'O5'],
  ['d_In', 'O7'],
];

function allocation(): Table {
  const found = petri.localitiesOf(
    petri.allocateLocalities(petri.makeStepPersistent(EXAMPLE, { rule: 'direct', first: 2 })),
  );
  const sorted = (lists: readonly string[]): string[][] => lists.map((list) => list.split(' ').sort());
  return {
    title: `Inputs and outputs of each locality (Table 6.1 of ${THESIS})`,
    columns: ['Locality', 'Published inputs', 'Published outputs', 'Inputs found', 'Outputs found', 'How'],
    rows: range(Math.max(PUBLISHED.length, found.length)).map((index) => {
      const published = PUBLISHED.at(index) ?? ['', ''];
      const own = [found.at(index)?.inputs, found.at(index)?.outputs].map((names = []) => names.join(' '));
      return {
        cells: [`L${index + 1}`, ...published, ...own, 'calculated'],
        holds: isDeepStrictEqual(sorted(published), sorted(own)),
      };
    }),
    notes: [
      'The figure of the net is lost, so the net is rebuilt from the text. The bridges are numbered from 2, as in the table.',
      'The printed pseudo-code leaves half of the transitions without a locality. The allocation follows the rules in its text.',
    ],
  };
}

function semantics(): Table {
  const sizeOf = (net: petri.PetriNet, semantics: petri.Semantics): string => {
    const { states, edges } = petri.reachabilityGraph(net, { semantics });
    return `${states.length} / ${edges.length}${semantics === 'max-o' ? ` (${petri.checkStepPersistency(net).markings})` : ''}`;
  };
  const rowOf = (name: string, net: petri.PetriNet, isBridged: boolean): Row => {
    const allocated = petri.allocateLocalities(net);
    const sizes = [
      sizeOf(net, 'interleaving'),
      sizeOf(net, 'synchronous'),
      sizeOf(net, 'max-o'),
      sizeOf(allocated, 'max-o'),
    ];
    return {
      cells: [
        name,
        String(net.transitions.length),
        String(petri.localitiesOf(allocated).length),
        ...sizes,
        'calculated',
      ],
      holds: (petri.checkStepPersistency(allocated).result === 'holds') === isBridged,
    };
  };
  return {
    title: 'Markings / edges, and in brackets the markings that are not step-persistent',
    columns: [
      'Net',
      'Transitions',
      'Localities',
      'Interleaving',
      'Synchronous',
      'Max-O, one locality',
      'Max-O, allocated',
      'How',
    ],
    rows: [SMALL, EXAMPLE].flatMap((net) => [
      rowOf(net.name, net, false),
      rowOf(`${net.name}, bridged`, petri.makeStepPersistent(net), true),
    ]),
    notes: [
      'The thesis gives no counts. It names two such markings of the small net, and says that bridges and localities remove them.',
    ],
  };
}

const NETS = 200;

function bridgeRules(): Table {
  const failing = (rule: 'direct' | 'complete', isCyclic: boolean): number =>
    range(NETS).filter((seed) => {
      const net = petri.allocateLocalities(petri.makeStepPersistent(randomNet(seed, isCyclic), { rule }));
      return petri.checkStepPersistency(net).result !== 'holds';
    }).length;
  return {
    title: `Of ${NETS} random nets, those that are not step-persistent after bridging`,
    columns: ['Nets', 'Published rule', 'Complete rule', 'How'],
    rows: [false, true].map((isCyclic) => {
      const [direct, complete] = [failing('direct', isCyclic), failing('complete', isCyclic)];
      return {
        cells: [isCyclic ? 'cyclic' : 'one pass', String(direct), String(complete), 'calculated'],
        holds: complete === 0,
      };
    }),
    notes: ['The published rule sees only the outputs that several inputs feed directly.'],
  };
}

function clockingSchemes(): Table {
  const published = [
    ['pausible', 115, 81],
    ['stretchable', 37, 30],
    ['data-driven', 20, 15],
  ] as const;
  const nets = published.map(([scheme]) => petri.netOfRules(petri.clockingSchemeRules(scheme)));
  const prefixes = nets.map((net) => petri.unfoldPrefix(net));
  return {
    title: `The models of the clocking schemes (Table 4.1 of ${THESIS})`,
    columns: [
      'Scheme',
      'Published prefix, conditions / events',
      'Prefix found',
      'States / edges',
      'Live, safe, free of glitches',
      'How',
    ],
    rows: published.map(([scheme, conditions, events], index) => {
      const [{ live, safe, states, edges }, { glitchFree }] = [
        petri.checkNet(nets[index]),
        petri.checkCircuit(nets[index]),
      ];
      const results = [live, safe, glitchFree].map(({ result }) => result);
      const own = prefixes[index];
      const isInOrder = own.isComplete && own.events > (prefixes.at(index + 1)?.events ?? 0);
      return {
        cells: [
          scheme,
          `${conditions} / ${events}`,
          `${own.conditions} / ${own.events}`,
          `${states} / ${edges}`,
          results.join(', '),
          'calculated',
        ],
        holds: isInOrder && results.every((result) => result === 'holds'),
      };
    }),
    notes: [
      'The sizes of the prefixes are not reproduced, since they depend on nets whose figures are lost. Only their order is tested.',
    ],
  };
}

function decoder(): Table {
  const { groups, circuit, stg } = petri.synthesizeWrapper(petri.dlxDecodeAutomaton());
  const reactionsIn = (state: string): number =>
    groups.reduce((sum, { start, orders }) => sum + (start === state ? orders : 0), 0);
  const { glitchFree, conforms, deadlockFree, states } = petri.checkCircuit(
    petri.netOfCircuit(circuit, { environment: stg }),
  );
  const open = [glitchFree, conforms, deadlockFree].filter(({ result }) => result !== 'holds').length;
  return {
    title: `The decode stage of the DLX (${THESIS})`,
    columns: COMPARISON,
    rows: [
      compared('Smallest reactions in s0', { published: 3, measured: reactionsIn('s0'), how: 'calculated' }),
      compared('Smallest reactions in s3', { published: 1, measured: reactionsIn('s3'), how: 'calculated' }),
      { cells: [`Checks that its gates fail, in ${states} states`, '', String(open), 'calculated'], holds: open === 0 },
    ],
    notes: [
      'The thesis also lists states s1 and s2, whose part is lost with the figure. It gives no gates and no measurements.',
    ],
  };
}

const [WORDS, RUNS, DESIGNS] = [24, 12, 60];

async function equivalenceOf(name: string, designs: readonly petri.Dataflow[]): Promise<Row> {
  let [localities, compares, wrong, hazards, findings] = [0, 0, 0, 0, 0];
  for (const [seed, design] of designs.entries()) {
    const [words, result] = [wordsFor(design, WORDS, seed), withRandomFifos(design, seed)];
    const expected = await onOneClock(design, words);
    const run = await withoutClock(result, words, expected, seed);
    localities = Math.max(localities, result.localities.length);
    compares += Object.values(expected).flat().length;
    wrong += Number(!isDeepStrictEqual(run.outputs, expected));
    hazards += run.hazards;
    findings += checkCrossings(result.circuit).findings.length;
  }
  const figures = [designs.length, localities, compares, wrong, hazards, findings];
  return {
    cells: [name, ...figures.map(String), 'simulated'],
    holds: compares > 0 && wrong + hazards + findings === 0,
  };
}

async function synthesis(): Promise<Table> {
  const circuits: Module[] = [Example, Filter, Router].map(
    (design: petri.Dataflow) => petri.desynchronize(design).circuit,
  );
  const rows: Row[] = [];
  for (const circuit of [...circuits, petri.DlxDecodeWrapper()]) {
    const { designed, synthesised } = await keptCellsOf(circuit);
    rows.push({
      cells: [circuit.name, String(designed), String(synthesised), 'calculated'],
      holds: designed === synthesised,
    });
  }
  return {
    title: 'Gates and delay lines that Yosys keeps',
    columns: ['Circuit', 'In the design', 'After synthesis', 'How'],
    rows,
  };
}

const study: Study = async function* () {
  yield* [allocation(), semantics(), bridgeRules(), clockingSchemes(), decoder()];
  const rows: Row[] = [];
  for (const design of [Example, Filter, Router])
    rows.push(await equivalenceOf(design.name, new Array<petri.Dataflow>(RUNS).fill(design)));
  rows.push(await equivalenceOf('Random designs', range(DESIGNS).map(randomDesign)));
  yield {
    title: 'Desynchronised designs against their single-clock originals',
    columns: [
      'Design',
      'Runs',
      'Most localities',
      'Words compared',
      'Runs that differ',
      'Hazards',
      'Crossing findings',
      'How',
    ],
    rows,
    notes: [
      'Each run has its own FIFO depths, words, pace at the ports, and cell delays within ±50%. A broken set-up or hold time ends the study.',
      'The thesis builds no such circuit, and says nothing of data.',
    ],
  };
  yield await synthesis();
};

export default study;
