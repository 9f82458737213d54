import { checkCrossings } from '@plesio/analysis';
import {
  Async,
  Bool,
  Bundle,
  connect,
  delay,
  Domain,
  Enum,
  fire,
  Flipped,
  Input,
  instance,
  Module,
  Optional,
  Output,
  range,
  Reg,
  RegNext,
  resetOf,
  SInt,
  Stream,
  UInt,
  Vec,
  when,
} from '@plesio/hdl-core';
import { simulate } from '@plesio/sim';
import { receiveFourPhase, sendFourPhase } from '@plesio/testing';
import { synthesize } from '@plesio/toolchain';
import { expect, test } from 'vitest';
import { conditions, expectNoHazards, HESITANT, Through, watchClock, wordsOf } from '../../../../test/support/gals.js';
import { PipelineStage } from '../streams/pipeline-stage.js';
import { FourPhaseChannel, islandDomain } from './channels.js';
import { GalsModule } from './gals-module.js';
import { StretchableLink } from './links.js';
import { joinChannels } from './muller-fifo.js';

const Bytes = Stream(UInt(8));
const RESET = Async(Input(Bool));
const ANY_PACE = { delay: ['1ps', '3ns'] };

/** Numbers its words from 100, through logic that takes most of a period. */
const Numbering = (options) =>
  Module(
    'Numbering',
    { push: Flipped(Bytes), pop: Bytes },
    ({ push, pop }) => {
      const count = Reg(UInt(8), { reset: 100 });
      when(fire(push), () => count.set(count.add(1)));
      pop.valid.set(push.valid);
      push.ready.set(pop.ready);
      pop.data.set(delay(push.data.xor(count), '1.5ns'));
    },
    options,
  );

test.each([
  {},
  { reset: 'sync-low' },
  { reset: 'async' },
  { reset: 'async-low', edge: 'falling' },
  { reset: 'none', frequency: '400MHz' },
])('it wraps a module with the options %j', async (options) => {
  const design = GalsModule({ module: Numbering(options), timing: { logic: '1.5ns' } });
  expect(checkCrossings(design).findings).toEqual([]);
  await simulate(design, conditions(1), async ({ io }, sim) => {
    const pulses = watchClock(sim, 'clock.', 2, options.frequency ? 2500 : 2000);
    for (const round of range(2)) {
      const first = options.reset === 'none' ? 100 + 6 * round : 100;
      const [got] = await Promise.all([receiveFourPhase(io.pop, 6), sendFourPhase(io.push, wordsOf(6))]);
      expect(got).toEqual(wordsOf(6).map((word, index) => word ^ (first + index)));
      await sim.edge('clock.ring', 'falling');
      await sim.reset();
    }
    expect(pulses.period.min).toBe(options.frequency ? 2.5e6 : 2e6);
  });
});

test('it finds streams of any type in groups, bundles and vectors, and passes other ports on', async () => {
  const Packet = Bundle({ kind: Enum('get', 'put'), wide: UInt(70), pair: Vec(SInt(4), 2) });
  const ports = {
    main: Domain({
      lanes: Vec(Bundle({ in: Flipped(Stream(Packet)), out: Stream(Packet), moved: Output(UInt(4)) }), 2),
      tokens: Optional(true, Stream(UInt(0))),
      absent: Optional(false, Bytes),
    }),
    pin: Async(Input(Bool)),
    echo: Async(Output(Bool)),
  };
  const module = Module('Lanes', ports, ({ main, pin, echo }) => {
    for (const lane of main.lanes) {
      connect(lane.in, lane.out);
      const moved = Reg(UInt(4), { reset: 0 });
      when(fire(lane.in), () => moved.set(moved.add(1)));
      lane.moved.set(moved);
    }
    main.tokens.valid.set(resetOf().not());
    echo.set(pin);
  });
  const design = GalsModule({ module, period: '900ps', styles: { tokens: 'pausible' }, timing: HESITANT });
  expect(checkCrossings(design).findings).toEqual([]);
  await simulate(design, conditions(4), async ({ io }, sim) => {
    watchClock(sim, 'clock.', 5);
    const packets = (lane) =>
      range(5).map((n) => ({ kind: n % 2 ? 'get' : 'put', wide: BigInt(n), pair: [-n || 0, lane] }));
    const flows = io.main.lanes.flatMap((lane, index) => [
      sendFourPhase(lane.in, packets(index), ANY_PACE),
      receiveFourPhase(lane.out, 5, ANY_PACE).then((got) => expect(got).toEqual(packets(index))),
    ]);
    await Promise.all([...flows, receiveFourPhase(io.main.tokens, 5)]);
    io.pin.set(true);
    expect([io.main.lanes[1].moved.get(), io.echo.get()]).toEqual([5, true]);
    expectNoHazards(sim);
  });
});

test('two islands that send to each other deadlock with demand ports, and not with poll ports or a buffer', async () => {
  // It sends in its first cycle, and takes nothing before.
  const module = Module('Chatter', { push: Flipped(Bytes), pop: Bytes, heard: Output(UInt(8)) }, (io) => {
    const [heard, said] = [Reg(UInt(8), { reset: 0 }), Reg(UInt(8), { reset: 0 })];
    io.pop.valid.set(said.eq(heard));
    io.pop.data.set(said);
    io.push.ready.set(said.ne(heard));
    when(fire(io.pop), () => said.set(said.add(1)));
    when(fire(io.push), () => heard.set(io.push.data.add(1)));
    io.heard.set(heard);
  });
  const run = (style, stages) => {
    const Island = GalsModule({ module, style });
    const design = Module('Chat', { reset: RESET, heard: Async(Output(UInt(8))) }, ({ reset, heard }) => {
      const [a, b] = [instance(Island, { name: 'a' }), instance(Island, { name: 'b' })];
      for (const [from, to] of [
        [a, b],
        [b, a],
      ]) {
        from.reset.set(reset);
        joinChannels(from.io.pop, to.io.push, { reset, stages });
      }
      heard.set(a.io.heard);
    });
    return simulate(design, { seed: 1 }, (dut, sim) => sim.waitFor(dut.heard, 10));
  };
  await run('poll', 0);
  await run('demand', 2);
  await expect(run('demand', 0)).rejects.toThrow(/nothing can happen|deadlock/i);
});

test('the crossing check accepts the channels, and nothing beside them', () => {
  const module = Module(
    'Marked',
    { push: Flipped(Bytes), pop: Bytes, mark: Input(Bool), marked: Output(Bool) },
    (io) => {
      connect(io.push, io.pop);
      const marked = Reg(Bool, { reset: false });
      marked.set(marked.xor(io.mark.and(io.push.valid)));
      io.marked.set(marked);
    },
  );
  const Island = GalsModule({ module });
  const [push, pop] = [Async(Flipped(FourPhaseChannel())), Async(FourPhaseChannel())];
  const reportOf = (misuse) =>
    checkCrossings(
      Module('Two', { reset: RESET, push, pop, out: Async(Output(Bool)) }, (io) => {
        const [a, b] = [instance(Island, { name: 'a' }), instance(Island, { name: 'b' })];
        for (const island of [a, b]) island.reset.set(io.reset);
        connect(io.push, a.io.push);
        joinChannels(a.io.pop, b.io.push, { reset: io.reset });
        connect(b.io.pop, io.pop);
        a.io.mark.set(true);
        b.io.mark.set(misuse(a, b));
        io.out.set(b.io.marked);
      }),
    );
  const { findings, crossings } = reportOf(() => true);
  expect(findings).toEqual([]);
  const exempt = crossings.filter(({ verdict }) => verdict === 'exempt');
  expect(exempt.map(({ to }) => to.name).filter((name) => !/latch\d*$/i.test(name))).toEqual([]);
  expect(exempt.map(({ to }) => to.domain)).toContain('b.clock.element');
  expect(exempt.length).toBeGreaterThan(3);

  const misuses = [
    (a) => a.io.marked,
    (a, b) => b.io.push.data.bit(0),
    (a, b) => b.io.push.request,
    (a) => a.io.pop.request,
    (a, b) => RegNext(b.io.marked, { domain: islandDomain(a.island) }),
  ];
  for (const misuse of misuses) expect(reportOf(misuse).findings.map(({ rule }) => rule)).toContain('unsynchronized');
});

test("what a port has latched may be read by its own island, and not by the other's", () => {
  const rulesFor = (side) =>
    checkCrossings(
      Module('Reader', { reset: RESET, word: Async(Output(UInt(8))) }, (io) => {
        const link = instance(StretchableLink());
        link.reset.set(io.reset);
        link.push.valid.set(true);
        link.push.data.set(1);
        link.pop.ready.set(true);
        io.word.set(RegNext(link.pop.data, { domain: islandDomain(link[side]), reset: 0 }));
      }),
    ).findings.map(({ rule }) => rule);
  expect([rulesFor('consumer'), rulesFor('producer')]).toEqual([[], ['unsynchronized']]);
});

test.each([
  [{ module: Module('Two', { a: Domain({}), b: Domain({}) }, () => undefined) }, /one clock, but Two has 2/],
  [{ module: PipelineStage }, /Expected a Module/],
  [{ module: Through, styles: { pull: 'demand' } }, /styles has no option 'pull'/],
  [{ styles: { pop: 'eager' } }, /styles.pop must be one of/],
  [{ timing: { logic: '1.9ns' } }, /cycle .* needs 2040 ps ≤ 2000 ps/],
  [{ style: 'demand', timing: { logic: '1ns' } }, /DemandInputPort breaks a constraint: set-up/],
])('GalsModule refuses bad options, case %#', (options, message) => expect(() => GalsModule(options)).toThrow(message));

test('synthesis keeps every gate, mutex and delay line of a wrapper', async () => {
  const { cells, netlists } = await synthesize(GalsModule({ module: Through }), { netlists: ['json'] });
  // Two lines in the ring, and for each port one before its grant and one that clears its latch.
  expect([cells.Mutex, cells.DelayCell]).toEqual([1, 6]);
  const { netnames, cells: mapped } = JSON.parse(netlists.json).modules.GalsThrough;
  const lookUps = Object.entries(mapped).filter(([, { type }]) => type === 'SB_LUT4');
  const hasOwnCell = (gate) =>
    lookUps.some(
      ([name, { connections }]) => name.startsWith(`${gate}.`) && connections.O[0] === netnames[`${gate}.out`].bits[0],
    );
  const gates = [
    ...['inverter', 'claim', 'anyRequest', 'element', 'waiting0', 'waiting1', 'grant0', 'grant1'].map(
      (name) => `clock.${name}`,
    ),
    ...['push', 'pop'].flatMap((port) => [`${port}_port.port.pending`, `${port}_port.port.stop`]),
  ];
  expect(gates.filter(hasOwnCell)).toEqual(gates);
});
