import fc from 'fast-check';
import { Bool, connect, Input, instance, Module, Output, range, UInt, unpack } from 'plesio';
import { checkCrossings } from 'plesio/analysis';
import { I2cCommand, I2cMaster, I2cPins, I2cResponse, SplitI2cPins } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { i2cSlave, send } from 'plesio/testing';
import { describe, expect, test } from 'vitest';
import {
  ADDRESS,
  plain,
  QUICK,
  read,
  RESTART,
  run,
  START,
  STOP,
  TO_READ,
  TO_WRITE,
  write,
} from '../../../../test/support/i2c.js';

const RUN = { clock: '16MHz', seed: 1 };
const MASTERS = { openDrain: I2cMaster(QUICK), split: I2cMaster({ ...QUICK, pins: 'split' }) };
const Master = MASTERS.openDrain;

/** Calls `look` after every edge, and lists the cycles in which it was true. */
function cyclesOf(sim, look) {
  const cycles = [];
  sim.fork(async () => {
    for (;;) {
      await sim.tick();
      if (look()) cycles.push(sim.cycles());
    }
  });
  return cycles;
}

function changesOf(sim, pin) {
  let before = pin.get();
  return cyclesOf(sim, () => before !== (before = pin.get()));
}

const spans = (cycles) => cycles.slice(1).map((cycle, index) => cycle - cycles[index]);

const bytes = fc.array(fc.nat(255), { minLength: 1, maxLength: 3 });
const transfers = fc.array(
  fc.record({ direction: fc.constantFrom('write', 'read'), bytes, end: fc.constantFrom('stop', 'restart') }),
  { maxLength: 3 },
);

/** The commands for some transfers, what they should answer, and what the slave must reply. */
function scriptOf(all) {
  const steps = all.flatMap(({ direction, bytes, end }, index) => [
    ...(all[index - 1]?.end === 'restart' ? [] : [[START, 'start']]),
    [direction === 'read' ? TO_READ : TO_WRITE, 'ack'],
    ...bytes.map((byte, at) => (direction === 'read' ? [read(at < bytes.length - 1), byte] : [write(byte), 'ack'])),
    [plain(end), end],
  ]);
  return {
    commands: steps.map(([command]) => command),
    outcomes: steps.map(([, outcome]) => outcome),
    replies: all.flatMap(({ direction, bytes }) => (direction === 'read' ? bytes : [])),
  };
}

describe.each(['openDrain', 'split'])('with %s pins', (pins) => {
  test.each([
    ['a read of two bytes', [START, TO_READ, read(true), read(false), STOP], ['start', 'ack', 0x3c, 0xa1, 'stop']],
    ['a write that is cut off', [START, TO_WRITE, write(1), write(2), STOP], ['start', 'ack', 'ack', 'nack', 'stop']],
    [
      'a write, a repeated start and a read',
      [START, TO_WRITE, write(1), RESTART, TO_READ, read(false), STOP],
      ['start', 'ack', 'ack', 'restart', 'ack', 0x3c, 'stop'],
    ],
    ['an address that nobody has', [START, write(0x10), STOP], ['start', 'nack', 'stop']],
  ])('%s', (_, commands, outcomes) =>
    simulate(MASTERS[pins], RUN, async (dut, sim) => {
      i2cSlave(dut.i2c, { address: ADDRESS, replies: [0x3c, 0xa1], acknowledge: (_, index) => index < 1 });
      const responses = cyclesOf(sim, () => dut.response.valid.get());
      expect(await run(dut, commands)).toEqual(outcomes);
      await sim.tick(200);
      expect([responses.length, dut.busBusy.get()]).toEqual([commands.length, false]);
    }),
  );

  test('stretching changes no data', () =>
    fc.assert(
      fc.asyncProperty(transfers, fc.array(fc.nat(40)), fc.nat(), (all, stretches, seed) =>
        simulate(MASTERS[pins], { ...RUN, seed, metastability: { delays: 'one' } }, async (dut, sim) => {
          const { commands, outcomes, replies } = scriptOf(all);
          const slave = i2cSlave(dut.i2c, { address: ADDRESS, replies, stretches });
          // Split inputs were low until now, which the missampling would carry past the first reset.
          await sim.reset();
          expect(await run(dut, commands)).toEqual(outcomes);
          expect(slave.transfers).toEqual(all);
        }),
      ),
      { seed: 1, numRuns: 15 },
    ));

  test('it has no finding, and needs no exemption', () => {
    for (const options of [{}, QUICK, { conditionQuarters: 1, busClear: false, messages: true }]) {
      const { findings, crossings } = checkCrossings(I2cMaster({ ...options, pins }));
      expect([findings, crossings.map(({ form }) => form)]).toEqual([[], ['synchronizer', 'synchronizer']]);
    }
  });
});

describe('timing', () => {
  test.each([
    [{ busFrequency: '1MHz', conditionQuarters: 1 }, 4],
    [{ busFrequency: '700kHz', conditionQuarters: 3 }, 6],
  ])('with %o, a quarter period is %i cycles', (options, quarter) =>
    simulate(I2cMaster({ ...QUICK, ...options }), RUN, async (dut, sim) => {
      const [scl, sda] = [changesOf(sim, dut.i2c.scl), changesOf(sim, dut.i2c.sda)];
      await run(dut, [START, write(0x55), STOP]);
      const condition = options.conditionQuarters * quarter;
      expect(spans(scl.slice(1, 19))).toEqual(range(17).map((index) => 2 * quarter + (index % 2 === 0 ? 3 : 0)));
      expect([scl[0] - sda[0], sda.at(-1) - scl.at(-1)]).toEqual([condition, condition + 3]);
      expect(sda[1] - scl[2]).toBe(quarter);
    }),
  );

  const talk = (options, speed) =>
    simulate(I2cMaster({ clock: '20MHz', ...options }), {}, async (dut) => {
      i2cSlave(dut.i2c, { address: ADDRESS, speed });
      return run(dut, [START, TO_WRITE, RESTART, STOP, START, STOP]);
    });

  test.each([
    ['100kHz', 'standard'],
    ['384kHz', 'fast'],
    ['1MHz', 'fastPlus'],
  ])('at %s it meets the least times of %s', async (busFrequency, speed) =>
    expect(await talk({ busFrequency }, speed)).toEqual(['start', 'ack', 'restart', 'stop', 'start', 'stop']),
  );

  test('conditions of one quarter period are too short for the standard', () =>
    expect(talk({ conditionQuarters: 1 }, 'standard')).rejects.toThrow('the hold time of a start was 2.5 us'));
});

describe('an illegal command', () => {
  test('is answered in the next cycle, and leaves a free bus alone', () =>
    simulate(Master, RUN, async (dut, sim) => {
      const changes = [changesOf(sim, dut.i2c.scl), changesOf(sim, dut.i2c.sda), changesOf(sim, dut.busBusy)];
      for (const command of [STOP, RESTART, write(0), read(true)]) {
        await send(dut.command, [command]);
        expect(dut.response.get()).toMatchObject({
          valid: true,
          data: { kind: command.kind, illegal: true, lost: false, ack: false },
        });
      }
      await sim.tick(40);
      expect(changes).toEqual([[], [], []]);
    }));

  test('does not disturb a transfer', () =>
    simulate(Master, RUN, async (dut) => {
      const slave = i2cSlave(dut.i2c, { address: ADDRESS });
      const outcomes = await run(dut, [START, START, TO_WRITE, START, write(7), STOP]);
      expect(outcomes).toEqual(['start', 'start illegal', 'ack', 'start illegal', 'ack', 'stop']);
      expect(slave.transfers).toEqual([{ direction: 'write', bytes: [7], end: 'stop' }]);
    }));

  test('may be a code that is no command', () => {
    const ports = { code: Input(UInt(3)), valid: Input(Bool), answer: Output(I2cResponse), i2c: I2cPins };
    const Raw = Module('Raw', ports, (io) => {
      const master = instance(Master);
      master.command.valid.set(io.valid);
      master.command.data.set(unpack(I2cCommand, io.code.resize(I2cCommand.width)));
      io.answer.set(master.response.data);
      connect(master.i2c, io.i2c);
    });
    return simulate(Raw, RUN, async (dut, sim) => {
      const isRefused = async (code) => {
        dut.code.set(code);
        dut.valid.set(true);
        await sim.tick();
        dut.valid.set(false);
        const illegal = dut.answer.illegal.get();
        await sim.tick(20);
        return [illegal, dut.i2c.scl.get()];
      };
      for (const code of [5, 6, 7]) expect(await isRefused(code)).toEqual([true, true]);
      expect(await isRefused(0)).toEqual([false, false]);
      for (const code of [5, 6, 7]) expect(await isRefused(code)).toEqual([true, false]);
    });
  });

  test('is printed with messages, and so is a timeout', async () => {
    const printed = async (messages) => {
      const lines = [];
      await simulate(I2cMaster({ ...QUICK, messages }), { print: (line) => lines.push(line) }, async (dut, sim) => {
        await run(dut, [STOP, START]);
        await sim.tick(100);
      });
      return lines;
    };
    expect(await printed(true)).toEqual([
      expect.stringContaining('stop is illegal'),
      expect.stringContaining('in time'),
    ]);
    expect(await printed(false)).toEqual([]);
  });

  test('no run of commands hangs the bus, and each is answered once', () => {
    const command = fc.oneof(
      fc.constantFrom(START, STOP, RESTART, TO_READ, TO_WRITE, read(true), read(false)),
      fc.nat(255).map(write),
    );
    const opening = fc.constantFrom([], [START], [START, TO_READ]);
    return fc.assert(
      fc.asyncProperty(opening, fc.array(command, { maxLength: 8 }), fc.array(fc.nat(120)), (first, rest, gaps) =>
        simulate(Master, RUN, async (dut, sim) => {
          i2cSlave(dut.i2c, { address: ADDRESS, replies: Array(20).fill(0x04), protocol: false });
          const kinds = [];
          cyclesOf(sim, () => dut.response.valid.get() && kinds.push(dut.response.data.kind.get()));
          await send(dut.command, first);
          await send(dut.command, rest, { gaps, limit: 3000 });
          await sim.until(() => !dut.busBusy.get(), { limit: 3000 });
          await sim.tick(2);
          expect(kinds).toEqual([...first, ...rest].map(({ kind }) => kind));
          expect(await run(dut, [START, TO_WRITE, STOP])).toEqual(['start', 'ack', 'stop']);
        }),
      ),
      { seed: 1, numRuns: 30 },
    );
  });
});

describe('timeouts', () => {
  test.each([false, true])('without a legal command it stops after commandTimeout (illegal ones: %s)', (nags) =>
    simulate(Master, RUN, async (dut, sim) => {
      const slave = i2cSlave(dut.i2c, { address: ADDRESS });
      await run(dut, [START, TO_WRITE]);
      const answered = sim.cycles();
      const pulses = cyclesOf(sim, () => dut.timedOut.get());
      const responses = cyclesOf(sim, () => dut.response.valid.get());
      if (nags) await send(dut.command, Array(80).fill(START));
      await sim.until(() => !dut.busBusy.get());
      await sim.tick(2);
      expect([pulses, responses.length, slave.transfers[0].end]).toEqual([[answered + 80], nags ? 80 : 0, 'stop']);
      expect(await run(dut, [write(1)])).toEqual(['send illegal']);
    }),
  );

  test('a command in the last cycle is in time', () =>
    simulate(Master, RUN, async (dut, sim) => {
      const pulses = cyclesOf(sim, () => dut.timedOut.get());
      await run(dut, [START]);
      await sim.tick(79);
      expect([await run(dut, [write(1)]), pulses]).toEqual([['nack'], []]);
    }));

  /** Another master starts, and leaves both lines high. */
  async function intrude({ scl, sda }, sim) {
    for (const step of [() => sda.drive(false), () => scl.drive(false), () => sda.release(), () => scl.release()]) {
      await sim.tick(8);
      step();
    }
  }

  test('a bus that is left without a stop is free after busyTimeout', () =>
    simulate(Master, RUN, async (dut, sim) => {
      await intrude(dut.i2c, sim);
      await sim.tick(2 + 159);
      expect([dut.busBusy.get(), dut.command.ready.get()]).toEqual([true, false]);
      await sim.tick();
      expect([dut.busBusy.get(), dut.command.ready.get()]).toEqual([false, true]);
    }));

  test('a bit of another master that changes with scl is no stop', () =>
    simulate(Master, { ...RUN, metastability: { delays: 'one' } }, async (dut, sim) => {
      const { scl, sda } = dut.i2c;
      await intrude(dut.i2c, sim);
      const free = cyclesOf(sim, () => !dut.busBusy.get());
      for (const index of range(200)) {
        if (index % 2 === 0) scl.drive(false);
        else scl.release();
        if (index % 3 === 0) sda.drive(false);
        else sda.release();
        await sim.tick(20);
      }
      expect([free, sim.metastableEvents().length > 0]).toEqual([[], true]);
    }));

  test.each([true, false])('a slave that is left within a read is freed only by busClear (%s)', (busClear) =>
    simulate(I2cMaster({ ...QUICK, busClear }), RUN, async (dut, sim) => {
      i2cSlave(dut.i2c, { address: ADDRESS, replies: [0], protocol: false });
      await run(dut, [START, TO_READ]);
      const responses = cyclesOf(sim, () => dut.response.valid.get());
      await sim.tick(80 + 9 * (160 + 32));
      expect([dut.busBusy.get(), dut.i2c.sda.get(), responses]).toEqual([!busClear, busClear, []]);
    }),
  );
});

test('after a reset at any time, the next transfer works', () =>
  fc.assert(
    fc.asyncProperty(fc.integer({ min: 0, max: 380 }), fc.integer({ min: 1, max: 3 }), (at, cycles) =>
      simulate(Master, RUN, async (dut, sim) => {
        const slave = i2cSlave(dut.i2c, { address: ADDRESS, replies: [0x10] });
        const commands = [START, TO_READ, read(false), STOP];
        for (let cycle = 0; cycle < at; cycle++) {
          dut.command.valid.set(commands.length > 0);
          dut.command.data.set(commands[0] ?? STOP);
          await sim.tick();
          if (dut.command.ready.sampled()) commands.shift();
        }
        dut.command.valid.set(false);
        sim.setReset(true);
        await sim.tick(cycles);
        expect([dut.command.ready.get(), dut.response.valid.get(), dut.i2c.scl.get()]).toEqual([false, false, true]);
        sim.setReset(false);
        await sim.tick(3);
        expect(await run(dut, [START, TO_WRITE, write(9), STOP])).toEqual(['start', 'ack', 'ack', 'stop']);
        expect(slave.transfers.at(-1)).toEqual({ direction: 'write', bytes: [9], end: 'stop' });
      }),
    ),
    { seed: 1, numRuns: 25 },
  ));

describe('negative controls', () => {
  const rewired = (i2c, wire) => {
    const { command, response } = Master.ports;
    return Module('Rewired', { command, response, i2c }, (io) => {
      const master = instance(MASTERS.split);
      connect(io.command, master.command);
      connect(master.response, io.response);
      wire(master.i2c, io.i2c);
    });
  };
  const reading = (design, stretches) =>
    simulate(design, RUN, (dut) => {
      i2cSlave(dut.i2c, { address: ADDRESS, replies: [0x3c], stretches, protocol: false });
      return run(dut, [START, TO_READ, read(false)]);
    });

  test('a master that does not hear scl fails with a slave that stretches', async () => {
    const Deaf = rewired(SplitI2cPins, (inner, outer) => {
      connect(inner, outer);
      inner.scl.in.set(inner.scl.pullLow.not());
    });
    expect(await reading(Deaf, [])).toEqual(['start', 'ack', 0x3c]);
    expect(await reading(Deaf, [0, 30])).toEqual(['start', 'nack', 0xff]);
  });

  test('a pin that drives high meets contention', () => {
    const PushPull = rewired(I2cPins, (inner, outer) => {
      outer.scl.drive(false, inner.scl.pullLow);
      outer.sda.drive(inner.sda.pullLow.not(), true);
      inner.scl.in.set(outer.scl.value);
      inner.sda.in.set(outer.sda.value);
    });
    return expect(reading(PushPull, [])).rejects.toThrow(/contention/i);
  });
});

test.each([
  [{ clock: 125e6 }, 'clock 125000000 has no unit'],
  [{ busFrequency: 'fast' }, 'busFrequency must be a frequency'],
  [{ clock: '4MHz', busFrequency: '400kHz' }, 'busFrequency'],
  [{ conditionQuarters: 0 }, 'conditionQuarters must be a whole number from 1 to 16'],
  [{ busyTimeout: '5us' }, 'busyTimeout must'],
  [{ commandTimeout: '0us' }, 'commandTimeout must'],
  [{ commandTimeout: 100e-6 }, 'commandTimeout must be a whole number'],
  [{ pins: 'pushPull' }, 'pins must be one of'],
  [{ busClear: 1 }, 'busClear must be one of'],
  [{ messages: 'yes' }, 'messages must be one of'],
])('%o is refused', (options, message) => expect(() => I2cMaster(options)).toThrow(message));
