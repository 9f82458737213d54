import { deepStrictEqual, ok } from 'node:assert/strict';
import fc from 'fast-check';
import { range, UInt } from 'plesio';
import * as library from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { clocking } from 'plesio/testing';
import { describe, expect, test } from 'vitest';

// Every output of the FIFOs with Gray pointers, in every cycle, against a model that knows only when words have moved.

const EXTRA_EDGES = {
  direct: { write: 0, read: 0 },
  registered: { write: 1, read: 1 },
  pipelined: { write: 1, read: 2 },
};
const MOST_STAGES = 4;
const ofSide = (option, side) => (typeof option === 'object' ? option[side] : option);

/** A RAM of the stated size behind a controller. */
function attachRam({ write, read }, sim, { depth, ramRead }) {
  const words = new Array(library.dualClockRamDepth(depth)).fill(0);
  const inside = (address) => (ok(address < words.length, `address ${address} is outside the RAM`), address);
  const settle = () => ramRead !== 'sync' && read.ram.data.set(words[inside(read.ram.address.get())]);
  sim.fork(async () => {
    for (; ; settle()) {
      await sim.tick(1, write);
      if (write.ram.enable.sampled()) words[inside(write.ram.address.sampled())] = write.ram.data.sampled();
    }
  });
  sim.fork(async () => {
    for (; ; settle()) {
      await sim.tick(1, read);
      if (ramRead === 'sync') read.ram.data.set(words[inside(read.ram.address.sampled())]);
    }
  });
}

class Model {
  /** The times at which each side has moved a word of the RAM. */
  moves = { write: [], read: [] };
  /** By edge of each side, how many moves the other had made before it. */
  history = { write: [], read: [] };
  errors = { write: false, read: false };
  waiting = [];
  /** What the reader must get. */
  due = [];
  popped = 0;

  /** A synchronizer may be `lateness` edges late. `rows` collects the cases of the packer that have occurred. */
  constructor(options, dut, sim, lateness, rows) {
    Object.assign(this, { options, dut, sim, lateness, rows });
    const { pushType = UInt(8), popType = UInt(8) } = options;
    const width = Math.max(pushType.width, popType.width);
    this.widths = { write: pushType.width, read: popType.width };
    this.parts = { write: width / pushType.width, read: width / popType.width };
  }

  weightOf(side, index) {
    return 2 ** (this.widths[side] * (this.options.byteOrder === 'little' ? index : this.parts[side] - 1 - index));
  }

  /** What a side has shown in the cycle that has just ended. */
  levelOf(side) {
    const { depth, timing, stages = 2, almostFull = depth - 1, almostEmpty = 1 } = this.options;
    const history = this.history[side];
    history.push(this.moves[side === 'write' ? 'read' : 'write'].filter((time) => time < this.sim.now).length);
    const levelAt = (lateness) => {
      const heard = history[history.length - 1 - ofSide(stages, side) - EXTRA_EDGES[timing][side] - lateness] ?? 0;
      return (side === 'write' ? 1 : -1) * (this.moves[side].length - heard);
    };
    const status = this.dut[side].status?.sampled();
    if (!status) return levelAt(0);

    const { level } = status;
    const bounds = [levelAt(0), levelAt(this.lateness)];
    ok(level >= Math.min(...bounds) && level <= Math.max(...bounds), `${side} level ${level} is not in ${bounds}`);
    ok(level <= depth);
    deepStrictEqual(status, {
      level,
      full: level === depth,
      empty: level === 0,
      almostFull: level >= ofSide(almostFull, side),
      almostEmpty: level <= ofSide(almostEmpty, side),
      ...('halfFull' in status && { halfFull: level >= Math.floor((depth + 1) / 2) }),
    });
    return level;
  }

  checkError(side, isRefused) {
    if (!this.options.errors) return;
    deepStrictEqual(this.dut[side].error.sampled(), this.errors[side]);
    this.errors[side] = isRefused || (this.errors[side] && this.options.errorMode !== 'pulse');
  }

  store() {
    const word = this.waiting.splice(0).reduce((sum, part, index) => sum + part * this.weightOf('write', index), 0);
    for (const index of range(this.parts.read))
      this.due.push(Math.floor(word / this.weightOf('read', index)) % 2 ** this.widths.read);
    this.moves.write.push(this.sim.now);
  }

  writeEdge() {
    const { push, flush, partial, ram } = this.dut.write;
    const isFull = this.levelOf('write') === this.options.depth;
    const count = this.waiting.length;
    const isLast = count === this.parts.write - 1;
    const [pushes, flushes] = [push.valid.sampled(), count > 0 && flush !== undefined && flush.valid.sampled()];
    if (this.parts.write > 1) this.rows.add([pushes, flushes, isFull, isLast].map(Number).join(''));
    deepStrictEqual(push.ready.sampled(), !(isFull && isLast));
    if (flush) deepStrictEqual(flush.ready.sampled(), !(isFull && count > 0));
    if (partial) deepStrictEqual(partial.sampled(), count > 0);
    this.checkError('write', isFull && (flushes || (pushes && isLast)));

    const before = this.moves.write.length;
    if (flushes && !isFull) this.store();
    if (pushes && !(isFull && isLast)) this.waiting.push(push.data.sampled());
    if (this.waiting.length === this.parts.write) this.store();
    if (ram) deepStrictEqual(ram.enable.sampled(), this.moves.write.length > before);
  }

  readEdge() {
    const { pop } = this.dut.read;
    const isEmpty = this.levelOf('read') === 0;
    deepStrictEqual(pop.valid.sampled(), !isEmpty);
    this.checkError('read', isEmpty && pop.ready.sampled());
    if (isEmpty) return;
    deepStrictEqual(pop.data.sampled(), this.due[this.popped]);
    if (pop.ready.sampled() && ++this.popped % this.parts.read === 0) this.moves.read.push(this.sim.now);
  }
}

/** Random requests, refused ones included, at rates that change so that the FIFO fills and drains. */
async function exercise(model, seed) {
  const { dut, sim, options } = model;
  const { write, read } = dut;
  let state = (seed % 2147483646) + 1;
  const random = () => (state = (state * 48271) % 2147483647) / 2147483647;
  if (write.ram) attachRam(dut, sim, options);
  await sim.until(() => write.push.ready.get(), { domain: write });
  await sim.tick(MOST_STAGES, read);

  let [pushRate, popRate, flushRate] = [1, 0, 0.1];
  sim.fork(async () => {
    for (; ; model.writeEdge()) {
      write.push.valid.set(random() < pushRate);
      write.push.data.set(Math.floor(random() * 2 ** model.widths.write));
      write.flush?.valid.set(random() < flushRate);
      await sim.tick(1, write);
    }
  });
  sim.fork(async () => {
    for (; ; model.readEdge()) {
      read.pop.ready.set(random() < popRate);
      await sim.tick(1, read);
    }
  });
  for (const side of [write, read, write, read]) {
    await sim.tick(30, side);
    [pushRate, popRate] = [random(), random()].map((rate) => Math.min(1, 1.5 * rate));
  }

  [pushRate, popRate, flushRate] = [0, 1, 1];
  await sim.tick(2, write);
  await sim.until(() => model.popped === model.due.length && !(write.flush && model.waiting.length), { domain: read });
  for (const side of [write, read]) await sim.tick(9, side);
  expect(model.popped).toBeGreaterThan(0);
  expect([write.push.ready.get(), read.pop.valid.get()]).toEqual([true, false]);
}

const ALL = { status: true, errors: true };
const widths = (push, pop) => ({ pushType: UInt(push), popType: UInt(pop) });
const SIDES = { stages: { write: 3, read: 2 }, almostFull: { write: 3, read: 4 }, almostEmpty: { write: 2, read: 0 } };

const CASES = [
  ['DualClockFifo', { depth: 1, timing: 'pipelined', status: true }],
  ['DualClockFifo', { depth: 4, timing: 'pipelined' }],
  ['DualClockFifo', { depth: 6, timing: 'pipelined', status: true, ...SIDES }],
  ['DualClockFifo', { depth: 7, timing: 'direct', status: true }],
  ['DualClockFifo', { depth: 10, timing: 'registered' }],
  ['DualClockFifoController', { depth: 4, timing: 'direct', addresses: 'gray', ...ALL }],
  ['DualClockFifoController', { depth: 9, timing: 'registered', errorMode: 'pulse', ...ALL, ...SIDES }],
  ['DualClockFifoController', { depth: 2, timing: 'direct', ramRead: 'sync', stages: { write: 2, read: 4 }, ...ALL }],
  ['AsymmetricDualClockFifoController', { ...widths(8, 24), depth: 4, timing: 'registered', flush: true, ...ALL }],
  ['AsymmetricDualClockFifoController', { ...widths(16, 8), depth: 5, timing: 'direct', flush: true, ...ALL }],
  ['AsymmetricDualClockFifoController', { ...widths(4, 16), depth: 3, timing: 'direct', byteOrder: 'little', ...ALL }],
  [
    'AsymmetricDualClockFifo',
    { ...widths(8, 16), depth: 2, timing: 'registered', byteOrder: 'little', flush: true, errorMode: 'pulse', ...ALL },
  ],
  [
    'AsymmetricDualClockFifo',
    { ...widths(5, 15), depth: 6, timing: 'pipelined', flush: true, errorMode: 'pulse', ...ALL, ...SIDES },
  ],
  ['AsymmetricDualClockFifo', { ...widths(24, 8), depth: 4, timing: 'registered', byteOrder: 'little', ...ALL }],
  ['AsymmetricDualClockFifo', { ...widths(8, 8), depth: 3, timing: 'registered' }],
];

describe.each(CASES)('%s %#', (name, options) => {
  const fifo = library[name](options);
  const rows = new Set();
  const holds = (metastability, lateness) =>
    fc.assert(
      fc.asyncProperty(clocking(fifo), (clocks) =>
        simulate(fifo, { ...clocks, metastability }, (dut, sim) =>
          exercise(new Model(options, dut, sim, lateness, rows), clocks.seed),
        ),
      ),
      { seed: CASES.findIndex(([, each]) => each === options) * 5 + lateness, numRuns: 8 },
    );

  test('follows the model cycle by cycle', () => holds(false, 0));

  if (!options.status) return;
  test('is at most one edge late under metastability', () => holds(true, 1));
  // With jitter, a delay of three periods can span a fourth edge.
  test('is at most four edges late under bounded missampling', () => holds({ delays: 'three', bounded: true }, 4));

  if (options.flush && options.popType.width > 2 * options.pushType.width)
    test('has met every case of push, flush, a full RAM and a last part', () => expect(rows.size).toBe(16));
});
