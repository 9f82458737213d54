import {
  Bool,
  currentDomain,
  gatedDomain,
  Input,
  instance,
  Module,
  Output,
  range,
  UInt,
  Vec,
  Wire,
} from '@plesio/hdl-core';
import { simulate } from '@plesio/sim';
import { expect, test } from 'vitest';
import { agree } from '../../../../studies/consensus/oracle.js';
import { randomScripts, truthful } from '../../../../studies/consensus/scripts.js';
import { allOf } from '../logic/index.js';
import { consensusCost } from './cost.js';
import { EigConsensusNode } from './eig-consensus-node.js';
import { LockstepRoundGenerator } from './lockstep-round-generator.js';
import { majorityVote } from './majority-voter.js';
import { planRounds } from './round-plan.js';

const ONE_FAULT = { nodes: 4, faults: 1 };
const Node = EigConsensusNode();

/**
 * Plays all the others to node `self`, and holds what it sends, gathers and decides to the software's. Outside the
 * cycles in which they count, its inputs are noise. Gives the views that the circuit has shown.
 */
function playAround(design, { self, algorithm, faulty, timing = {}, width = 8 }, scriptsFor) {
  const { nodes, faults } = algorithm;
  const messagesPerRound = range(faults + 1).map((depth) => nodes ** depth);
  const { rounds, slotTicks, patternTicks } = planRounds({ messagesPerRound, ...timing });
  const cyclesFrom = (first) =>
    rounds.flatMap((round) => range(round.messages).map((index) => round[first] + index * slotTicks));
  const [sends, arrivals] = [cyclesFrom('start'), cyclesFrom('firstMessage')];
  const { firstDecision } = consensusCost({ nodes, faults, ...timing });

  return simulate(design, { clock: '100MHz', seed: 3 }, async (dut, sim) => {
    const random = sim.random('test');
    const noise = () => Math.floor(2 ** width * random());
    const scripts = scriptsFor(random);
    const phases = [...scripts, scripts[0]].map(({ proposals, lie }) => ({
      proposals,
      ...agree(algorithm, proposals, faulty, lie),
    }));
    const peekAll = (count, pathOf) => range(count).map((index) => Number(sim.peek(pathOf(index))));
    const [views, decisions] = [[], []];
    dut.tx.ready.set(true);

    for (let cycle = 0; decisions.length < scripts.length; cycle++, await sim.tick()) {
      const number = Math.max(0, Math.floor((cycle - sends[0]) / patternTicks));
      const [phase, within] = [phases[number % phases.length], cycle - number * patternTicks];
      const [sent, arrived] = [sends.indexOf(within), arrivals.indexOf(within)];
      dut.proposal.set(sent === 0 ? phase.proposals[self] : noise());
      dut.rx.forEach((rx, sender) => {
        const word = arrived < 0 ? undefined : phase.sent[sender][self][arrived];
        rx.set({ isData: arrived < 0 ? random() < 0.5 : word !== undefined, data: word ?? noise() });
      });

      const isDue = cycle === firstDecision + decisions.length * patternTicks;
      const strobes = [dut.tx.valid.get(), dut.proposalTaken.get(), dut.decisionStrobe.get()];
      if (strobes.join() !== [sent >= 0, sent === 0, isDue].join()) expect.fail(`${strobes} in cycle ${cycle}`);
      if (sent >= 0) dut.tx.data.expect(phase.sent[self][self][sent]);
      if (isDue) decisions.push(dut.decision.get());
      dut.decision.expect(decisions.at(-1) ?? 0);
      if (cycle === arrivals.at(-1) + 2 + views.length * patternTicks)
        views.push({
          level: peekAll(nodes ** (faults + 1), (position) => `resolveLevel_${position}`),
          proposals: peekAll(nodes, (origin) => `resolver.proposals_${origin}`),
        });
    }
    const shown = decisions.map((decision, number) => ({ ...views[number], decision }));
    expect(shown).toEqual(scripts.map((_, number) => phases[number].views[self]));
    return shown;
  });
}

test.each([
  { algorithm: ONE_FAULT, faulty: [1], phases: 12 },
  { algorithm: { ...ONE_FAULT, rule: 'strict', defaultValue: 5 }, faulty: [0], width: 3, phases: 12 },
  { algorithm: { nodes: 5, faults: 1 }, faulty: [4], width: 20, timing: { slotTicks: 1, latencyTicks: 1 }, phases: 6 },
  {
    algorithm: { nodes: 7, faults: 2 },
    faulty: [0, 5],
    width: 2,
    timing: { slotTicks: 2, latencyTicks: 5 },
    phases: 4,
  },
])('sends, gathers and decides as the software does, with %j', async (setup) => {
  const { algorithm, faulty, width = 8, timing, phases } = setup;
  let scripts;
  const design = EigConsensusNode({ type: UInt(width), ...algorithm, ...timing });
  const views = await playAround(
    design,
    { self: 2, ...setup },
    (random) => (scripts = randomScripts(algorithm, width, phases, random)),
  );
  const ofCorrect = (values) => values.filter((_, node) => !faulty.includes(node));
  expect(views.map(({ proposals }) => ofCorrect(proposals))).toEqual(
    scripts.map(({ proposals }) => ofCorrect(proposals)),
  );
});

test.each([
  ['plurality', [7, 0, 0, 7]],
  ['strict', [7, 0, 0, 0]],
])('without faults decides on the %s vote of the proposals', async (rule, decisions) => {
  const scripts = [
    [7, 7, 7, 2],
    [7, 7, 2, 2],
    [1, 2, 3, 4],
    [7, 7, 2, 3],
  ].map((proposals) => ({ proposals, lie: truthful }));
  const setup = { self: 3, algorithm: { ...ONE_FAULT, rule }, faulty: [] };
  const views = await playAround(EigConsensusNode({ rule }), setup, () => scripts);
  expect(views.map(({ decision }) => decision)).toEqual(decisions);
});

const viewsUnder = async (script) => {
  const views = [];
  for (const self of range(3))
    views.push(...(await playAround(Node, { self, algorithm: ONE_FAULT, faulty: [3] }, () => [script])));
  return views;
};

test('all correct nodes take the same four values for the proposals, though one node is two-faced', async () => {
  const relayed = [
    [0, 0, 1, 0],
    [1, 1, 0, 0],
    [0, 1, 1, 1],
  ];
  const lie = ({ receiver, label }) => (label.length === 0 ? [1, 1, 0][receiver] : relayed[receiver][label[0]]);
  const views = await viewsUnder({ proposals: [1, 1, 0, 0], lie });
  expect(views[0].level).toEqual([1, 1, 1, 0, 1, 1, 1, 0, 0, 0, 0, 1, 1, 1, 0, 0]);
  expect(views).toMatchObject(range(3).map(() => ({ proposals: [1, 1, 0, 1], decision: 1 })));
});

test('a resolver that did not skip repeated labels would disagree', async () => {
  const lie = ({ receiver, label, truth }) =>
    label.length === 0 ? [0, 1, 1][receiver] : label[0] === 3 ? [0, 0, 1][receiver] : truth;
  const views = await viewsUnder({ proposals: [0, 1, 1, 0], lie });
  expect(views.map(({ decision }) => decision)).toEqual([1, 1, 1]);

  const Careless = Module('Careless', { level: Input(Vec(UInt(8), 16)), value: Output(UInt(8)) }, (io) => {
    const rows = range(4).map((row) => majorityVote([...io.level].slice(4 * row, 4 * row + 4)).value);
    io.value.set(majorityVote(rows).value);
  });
  const decisions = await simulate(Careless, {}, async (dut) =>
    views.map(({ level }) => (dut.level.set(level), dut.value.get())),
  );
  expect(decisions).toEqual([0, 0, 1]);
});

test('a node that waited for each message would be stopped by one silent peer', async () => {
  const ports = { waits: Input(Bool), isData: Input(Vec(Bool, 4)), decides: Output(Bool) };
  const Patient = Module('Patient', ports, (io) => {
    const runs = Wire(Bool);
    const domain = gatedDomain(currentDomain(), runs);
    const rounds = instance(LockstepRoundGenerator({ messagesPerRound: [1, 4] }), { domain });
    runs.set(io.waits.and(rounds.messageStrobe).implies(allOf([...io.isData])));
    const node = instance(Node, { domain });
    node.proposal.set(0);
    node.tx.ready.set(true);
    node.rx.set(io.isData.map((isData) => ({ isData, data: 0 })));
    io.decides.set(node.decisionStrobe);
  });
  const run = (waits, isData) =>
    simulate(Patient, { clock: '100MHz' }, async (dut, sim) => {
      dut.waits.set(waits);
      dut.isData.set(isData);
      await sim.until(() => dut.decides.get(), { limit: 1000 });
    });
  await run(true, [true, true, true, true]);
  await run(false, [true, true, true, false]);
  await expect(run(true, [true, true, true, false])).rejects.toThrow('Timeout');
});

test('says so if its link is not ready in a slot', () =>
  expect(simulate(Node, { clock: '100MHz' }, (_, sim) => sim.tick(5))).rejects.toThrow('the link is not ready'));

test.each([
  [{ nodes: 3 }, 'nodes ≥ 3 × faults + 1, which is 4, and there are 3'],
  [{ faults: 2, nodes: 6 }, 'which is 7, and there are 6'],
  [{ faults: 0 }, 'faults must be'],
  [{ faults: 4 }, '371293 leaves'],
  [{ paddingSlots: 1 }, 'With paddingSlots 1'],
  [{ rule: 'unanimous' }, 'rule must be one of'],
])('refuses %j', (options, message) => expect(() => EigConsensusNode(options)).toThrow(message));
