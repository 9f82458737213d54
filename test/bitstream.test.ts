import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { Bool, dividedDomain, Domain, gatedDomain, Input, Memory, Module, Output, Reg, RegNext, UInt } from 'plesio';
import { synchronize } from 'plesio/lib';
import { toBitstream } from 'plesio/toolchain';
import { expect, test } from 'vitest';
import { workingFolder } from './support/command.js';

// The way from `init` to a bitstream is in package.test.ts.
const { folder, save, json } = workingFolder();

function toggling(domain, name) {
  const count = Reg(UInt(3), { domain, init: 0, name });
  count.set(count.add(1));
  return count.msb();
}

const Clocks = Module(
  'Clocks',
  {
    a: Domain({ enable: Input(Bool), y: Output(Bool), z: Output(Bool) }, { reset: 'none', frequency: '48MHz' }),
    b: Domain({ y: Output(Bool) }, { reset: 'none' }),
  },
  ({ a, b }) => {
    const [slow, gated] = [toggling(dividedDomain(a, 4), 'slow'), toggling(gatedDomain(a, a.enable), 'gated')];
    const both = RegNext(slow.xor(gated), { domain: a });
    a.y.set(both);
    b.y.set(synchronize(both, { domain: b }));
    a.z.set(synchronize(toggling(b, 'back'), { domain: a }));
  },
);
const PINS = { a_clk: 21, b_clk: 1, 'a.enable': { pin: 2, pullUp: true }, a_y: 3, b_y: 4, a_z: 7 };

test('divided and gated clocks get their frequency from the pin, and paths between clocks a limit', async () => {
  const { clocks, crossings, meetsTiming, utilisation, bytes, mtbf } = await toBitstream(Clocks, {
    device: 'hx1k',
    pins: PINS,
    mtbf: { tau: '500ps', window: '100ps', setup: '20ns' },
  });
  expect(clocks.map(({ asked }) => asked).sort()).toEqual([12, 48, 48, undefined]);
  expect(clocks.every(({ reached }) => reached > 48)).toBe(true);
  expect(crossings).toContainEqual({
    from: 'a_clk',
    to: 'b_clk',
    delay: expect.any(Number),
    limit: 20.83,
    isMet: true,
  });
  // The routed delays take the place of the stated setup. The last stage drives a pin, so it is given no time.
  const [{ slacks, assumptions }] = mtbf.chains.filter(({ status }) => status === 'rated');
  expect([mtbf.delays, assumptions.length, slacks[1]]).toEqual(['routed', 1, 0]);
  expect(1 / 48e6 - slacks[0]).toSatisfy((lost) => lost > 1.5e-9 && lost < 4e-9);
  expect(mtbf.chains.map(({ status }) => status)).toEqual(['no-frequency', 'rated']);
  expect([meetsTiming, utilisation.ICESTORM_LC.available, utilisation.SB_IO.used]).toEqual([true, 1280, 6]);
  expect(Buffer.from(bytes).includes(Buffer.from('7eaa997e', 'hex'))).toBe(true);
});

test.runIf(process.env.PLESIO_LONG)(
  'a pin or package that the part lacks, and a design that does not fit, are named',
  async () => {
    await expect(toBitstream(Clocks, { device: 'hx1k', pins: { ...PINS, b_y: 200 } })).rejects.toThrow(
      'The hx1k in the package tq144 has no pin 200 that b_y could use.',
    );
    await expect(toBitstream(Clocks, { device: 'hx1k', package: 'sg49', pins: PINS })).rejects.toThrow(
      'There is no hx1k in the package sg49.',
    );

    const Large = Module(
      'Large',
      { d: Input(Bool), q: Output(Bool) },
      (io) => {
        const words = Memory(Bool, 2 ** 17, { readDuringWrite: 'dont-care' });
        const at = Reg(UInt(17), { init: 0 });
        at.set(at.add(1));
        words.write(at, io.d);
        io.q.set(words.readSync(at.not()));
      },
      { reset: 'none' },
    );
    await expect(toBitstream(Large, { device: 'hx1k', pins: { clk: 21, d: 1, q: 2 } })).rejects.toThrow(
      'The design needs 32 of ICESTORM_RAM, and the hx1k in the package tq144 has 16.',
    );
  },
);

test('missed timing exits 1 and writes nothing, for Verilog with its own bit numbers', () => {
  save(
    'top.v',
    'module top(input clk, output [2:1] led); reg [31:0] n = 0; always @(posedge clk) n <= n + 1; assign led = n[31:30]; endmodule',
  );
  save('top.pcf', 'set_io clk 21\nset_io led[1] 1\nset_io led[2] 2\nset_frequency clk 500\n');
  expect(json('bitstream', 'top.v', '--device', 'hx1k', '--pins', 'top.pcf', '-o', 'top.bin')).toMatchObject({
    status: 1,
    meetsTiming: false,
    clocks: [{ name: 'clk', asked: 500, reached: expect.any(Number), isMet: false }],
  });
  expect(existsSync(join(folder, 'top.bin'))).toBe(false);
});

test.runIf(process.env.PLESIO_LONG)(
  'an MTBF that is met with the stated setup, and missed with the routed delays, writes nothing',
  () => {
    const design = `import { Async, Bool, Input, Module, Output } from 'plesio';
import { synchronize } from 'plesio/lib';
const mtbf = { years: 2e-4, clock: '100MHz', changeRate: '5MHz', tau: '500ps', window: '100ps', setup: '0ns' };
export const pins = { clk: 21, x: 1, y: 2 };
export default Module('Hopeful', { x: Async(Input(Bool)), y: Output(Bool) }, (io) => io.y.set(synchronize(io.x, { mtbf })), { reset: 'none', frequency: '100MHz' });`;
    expect(json('bitstream', save('hopeful.ts', design), '--device', 'hx1k', '-o', 'hopeful.bin')).toMatchObject({
      status: 1,
      findings: [],
      meetsTiming: true,
      mtbf: { delays: 'routed', chains: [{ target: { isMet: false } }] },
    });
    expect(existsSync(join(folder, 'hopeful.bin'))).toBe(false);
  },
);

test('a design with a crossing error gets no bitstream, and one without pins says how to give them', () => {
  const design = `import { Bool, Domain, Input, Module, Output, RegNext } from 'plesio';
export default Module('Raw', { a: Domain({ x: Input(Bool) }), b: Domain({ y: Output(Bool) }) }, ({ a, b }) => b.y.set(RegNext(a.x, { domain: b })));`;
  expect(json('bitstream', save('raw.ts', design))).toMatchObject({
    status: 2,
    error: expect.stringContaining('--pins file.pcf'),
  });
  expect(json('bitstream', save('pinned.ts', `${design}\nexport const pins = {};`))).toMatchObject({
    status: 1,
    findings: [{ rule: 'unsynchronized' }],
  });
});
