import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  assert,
  assume,
  Async,
  Bool,
  currentDomain,
  deriveDomain,
  dividedDomain,
  Domain,
  gatedDomain,
  Input,
  instance,
  Memory,
  Module,
  mux,
  Reg,
  RegNext,
  UInt,
  when,
  withDomain,
} from 'plesio';
import { DualClockFifo, synchronize } from 'plesio/lib';
import { importVerilog, ProofTimeout, prove } from 'plesio/toolchain';
import { afterAll, expect, test } from 'vitest';
import { makeFolder } from './support/tools.js';

const folder = makeFolder();
afterAll(() => rmSync(folder, { recursive: true }));

const PORTS = { step: Input(Bool) };

const Counter = (width, last, bound) =>
  Module('Counter', PORTS, (io) => {
    const count = Reg(UInt(width), { reset: 0 });
    when(io.step, () => count.set(mux(count.eq(last), 0, count.add(1))));
    assert(count.le(bound), 'count is ', count);
  });

test('what holds for ever is proved', async () => {
  expect(await prove(Counter(32, 1_000_000, 1_000_000))).toEqual({
    result: 'proved',
    method: 'induction',
    assertions: 1,
  });
});

test('what fails is bounded up to its depth, and failed from there on, with a waveform', async () => {
  const design = Counter(4, 9, 5);
  const vcd = join(folder, 'count.vcd');
  const { result, depth, failure } = await prove(design, { vcd });
  expect([result, failure.message, failure.source.file]).toEqual([
    'failed',
    expect.stringContaining('count is 6'),
    import.meta.filename,
  ]);
  expect(readFileSync(vcd, 'utf8')).toMatch(/\$var reg 4 \S+ count[^]*^b110 /m);
  expect(await prove(design, { depth: depth - 1 })).toEqual({
    result: 'bounded',
    depth: depth - 1,
    failsWithin: depth,
    assertions: 1,
  });
});

test('a small DualClockFifo never overflows, whenever either side is reset', async () => {
  expect(await prove(DualClockFifo({ depth: 2 }), { freeResets: true })).toMatchObject({
    result: 'proved',
    method: 'invariant',
  });
});

test('clocks interleave freely, so a toggle can be lost unless it waits for its answer', async () => {
  const toggling = (waits) =>
    Module('Toggling', { a: Domain({ send: Input(Bool) }), b: Domain({}) }, ({ a, b }) => {
      const toggle = Reg(Bool, { domain: a, reset: false });
      const seen = synchronize(toggle, { domain: b });
      const isIdle = synchronize(seen, { domain: a }).eq(toggle);
      withDomain(a, () =>
        when(waits ? a.send.and(isIdle) : a.send, () => {
          assert(seen.eq(toggle), 'the last event has not arrived');
          toggle.set(toggle.not());
        }),
      );
    });
  expect([(await prove(toggling(true))).result, (await prove(toggling(false))).result]).toEqual(['proved', 'failed']);
});

test('assumptions bind the inputs of the top, and are owed to a child', async () => {
  const Child = Module('Child', PORTS, (io) => {
    assume(io.step.not(), 'step must stay low');
    assert(RegNext(io.step, { reset: false }).not());
  });
  const Parent = Module('Parent', PORTS, (io) => instance(Child).step.set(io.step));
  expect((await prove(Child)).result).toBe('proved');
  expect((await prove(Parent)).failure.message).toMatch(/Assumption failed .* in child: step must stay low/);
});

test('nothing is proved from assumptions that contradict each other, or without an assertion', async () => {
  const Impossible = Module('Impossible', PORTS, (io) => {
    for (const level of [io.step, io.step.not()]) assume(level);
    assert(Bool.of(false));
  });
  await expect(prove(Impossible)).rejects.toThrow('cannot all hold');
  await expect(prove(Module('Silent', PORTS, () => undefined))).rejects.toThrow('nothing to prove');
});

test('state and memories without a power-up value may start as anything', async () => {
  const design = Module('Loose', { at: Input(UInt(2)), word: Input(UInt(8)) }, (io) => {
    const memory = Memory(UInt(8), 4);
    const key = RegNext(io.word, { enable: io.at.eq(2) });
    memory.write(io.at, io.word, { enable: io.at.ne(3) });
    assert(
      memory
        .read(3)
        .ne(0x5a)
        .or(key.ne(0xc3))
        .or(memory.read(1).ne(RegNext(io.word, { reset: 0 }).add(1))),
    );
  });
  expect(await prove(design)).toMatchObject({ result: 'failed', choseState: true });
});

test('derived clocks, latches and asynchronous resets act as they do in the simulator', async () => {
  const build = (claim) =>
    Module(
      'Derived',
      { main: Domain({ run: Input(Bool), word: Input(UInt(2)) }), clear: Async(Input(Bool)) },
      ({ main, clear }) =>
        withDomain(main, () => {
          const count = Reg(UInt(2), { reset: 0 });
          count.set(count.add(1));
          const divided = RegNext(count, { domain: dividedDomain(main, 2), reset: 0 });
          const slowWord = RegNext(main.word, { domain: dividedDomain(main, 2), reset: 0 });
          const gated = RegNext(count, { domain: gatedDomain(main, main.run), reset: 0 });
          const cleared = RegNext(Bool.of(true), {
            domain: deriveDomain(main, { resetWhen: clear, reset: 'async' }),
            reset: false,
          });
          assert(claim({ count, divided, slowWord, gated, cleared }));
        }),
    );
  // A divided clock sees the count after the edge that made it, which is even.
  expect((await prove(build(({ divided }) => divided.bit(0).not()))).result).toBe('proved');
  const all = ({ divided, slowWord, gated, cleared }) => divided.ne(2).or(slowWord.ne(3)).or(gated.ne(1)).or(cleared);
  expect((await prove(build(all))).result).toBe('failed');
});

test('Verilog is proved with its own assertions, an initial assumption or a held reset', async () => {
  const file = join(folder, 'wrap.v');
  writeFileSync(
    file,
    `module wrap #(parameter START = 0) (input clk, input rst_n, output reg [3:0] n);
  always @(posedge clk) n <= !rst_n || n == 9 ? 0 : n + 1;
  always @(posedge clk) if (rst_n) assert (n < 10);
  if (START) initial assume (!rst_n);
endmodule`,
  );
  const [plain, started] = [await importVerilog(file), await importVerilog(file, { parameters: { START: 1 } })];
  expect(await prove(plain)).toMatchObject({ result: 'failed', failure: { source: { file, line: 3 } } });
  expect((await prove(plain, { resets: [{ port: 'rst_n', edges: 1, activeLow: true }] })).result).toBe('proved');
  expect((await prove(started)).result).toBe('proved');
});

test('the time limit ends a proof that is too hard, with no result', async () => {
  const Factors = Module('Factors', { a: Input(UInt(64)), b: Input(UInt(64)) }, (io) =>
    assert(io.a.mul(io.b).ne(18446744073709551557n * 18446744073709551533n)),
  );
  const error = await prove(Factors, { timeout: '4s' }).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(ProofTimeout);
  expect(error.message).toMatch(/time limit of 4s ran out with \d+ of the 30 steps searched/);
});

test('twins are proved equal, of which merging registers leaves nothing to search', async () => {
  const Twins = Module('Twins', PORTS, (io) => {
    const [first, second] = [0, 1].map(() => {
      const count = Reg(UInt(4), { domain: deriveDomain(currentDomain(), { reset: 'none' }), init: 0 });
      when(io.step, () => count.set(count.add(1)));
      return count.msb();
    });
    assert(first.eq(second), 'they agree');
  });
  expect(await prove(Twins, { depth: 1 })).toMatchObject({ result: 'proved', method: 'invariant' });
});
