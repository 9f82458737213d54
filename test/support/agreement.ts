import { elaborate, type Module, range } from 'plesio';
import { isActiveLow, isTimed, type Port, topOf, widthOfPort } from '@plesio/hdl-core/internal';
import { Random } from '../../packages/sim/src/engine/random.js';
import { simulate } from '../../packages/sim/src/simulate.js';
import { setPorts } from '../../packages/sim/src/testbench/run.js';
import { runOf } from '../../packages/sim/src/testbench/sim.js';
import { declaredResetsOf } from '../../packages/sim/src/timed/declared-resets.js';
import { timedProgramOf } from '../../packages/sim/src/timed/program.js';
import { runIcarus } from './tools.js';

const STEPS = 1500;
/** In nanoseconds. Edges fall on whole ones, and inputs change in between. */
const [SPACING, PERIODS] = [7, [10, 14, 6, 22, 18, 26]];
const RESET_STEPS = 24;

/** The outputs of a design after each of many random changes of its inputs, a bit a letter, here and in Icarus. */
export async function tracesUnderRandomStimulus(
  design: Module,
  seed: number,
): Promise<{ ours: string[]; theirs: string[] }> {
  const netlist = elaborate(design);
  const top = topOf(netlist);
  const random = new Random(seed, 0);
  const widthOf = (port: Port): number => widthOfPort(top, port);
  const inputs = top.ports.filter(({ direction, role }) => direction === 'input' && role !== 'clock');
  const outputs = top.ports.filter(({ direction }) => direction !== 'input');
  const clocks = top.ports.filter(({ role }) => role === 'clock');
  const periodOf = (domain = 0): number => PERIODS[domain % PERIODS.length];

  const word = (width: number): bigint =>
    BigInt.asUintN(
      width,
      range(Math.ceil(width / 32)).reduce((high) => (high << 32n) | BigInt(random.uint32()), 0n),
    );
  const timed = isTimed(netlist);
  const declaredResets = timed ? declaredResetsOf(timedProgramOf(netlist).design) : [];
  let levels = inputs.map(() => 0n);
  // Each input keeps to a pace of its own for a while, so that rare combinations last long enough to act.
  let paces = inputs.map(() => 1);
  const stimulus = range(STEPS).map((step) => {
    if (step % 100 === 0) paces = inputs.map(() => 4 ** (random.uint32() % 4));
    return (levels = inputs.map((port, index) => {
      const declared = declaredResets.find((pin) => pin.port.name === port.name);
      if (declared)
        return BigInt.asUintN(widthOf(port), step % (STEPS / 2) < RESET_STEPS !== declared.activeLow ? -1n : 0n);
      if (port.role === 'reset')
        return BigInt(step % (STEPS / 2) < RESET_STEPS !== isActiveLow(top.domains[port.domain ?? 0].resetStyle));
      return random.uint32() % paces[index] === 0
        ? word(widthOf(port)) >> BigInt(widthOf(port) > 1 ? random.uint32() % widthOf(port) : 0)
        : levels[index];
    }));
  });

  /** In picoseconds. Gates get their inputs one by one, since a tie at a mutex has no one answer. */
  const lagOf = (input: number): number => Math.floor(4999 / inputs.length) * input + 1;
  const ours: string[] = [];
  const options = {
    clocks: Object.fromEntries(top.domains.map(({ name }, domain) => [name, `${periodOf(domain)}ns`])),
    reset: 'manual',
    metastability: false,
    assertions: false,
    // The export has the middle of each range.
    ...(timed && ({ delays: 'typical' } as const)),
  } as const;
  await simulate(design, options, async (_, sim) => {
    const run = runOf(sim);
    const bitsOf = (port: Port): string =>
      timed
        ? sim.levels(port.name)
        : run
            .read(run.program.ports.get(port.name) ?? { port }, 'settled')
            .toString(2)
            .padStart(widthOf(port), '0');
    await sim.wait('0.5ns');
    for (const step of stimulus) {
      const changes = inputs.map(({ name }, index) => ({ name, bits: step[index] }));
      if (timed) changes.forEach((change, index) => sim.after(`${lagOf(index)}ps`, () => setPorts(run, [change])));
      else setPorts(run, changes);
      await sim.wait(`${SPACING}ns`);
      ours.push(outputs.map(bitsOf).join(''));
    }
  });

  const declared = (kind: string, port: Port): string => `${kind} [${widthOf(port) - 1}:0] p_${port.name}`;
  // With a manual reset, a declared one starts inactive here.
  const startsHigh = ({ name }: Port): boolean => declaredResets.some((pin) => pin.activeLow && pin.port.name === name);
  const all = (ports: readonly Port[]): string => `{${ports.map(({ name }) => `p_${name}`).join(', ')}}`;
  const total = inputs.reduce((sum, port) => sum + widthOf(port), 0);
  const packed = (step: readonly bigint[]): string =>
    inputs.reduce((high, port, index) => (high << BigInt(widthOf(port))) | step[index], 0n).toString(16);
  const change = (step: readonly bigint[]): string =>
    timed
      ? inputs
          .map(
            (port, index) => `p_${port.name} <= #${lagOf(index) / 100} ${widthOf(port)}'h${step[index].toString(16)};`,
          )
          .join(' ')
      : `${all(inputs)} = ${total}'h${packed(step)};`;
  const testbench = [
    ...(timed ? ['`timescale 100ps / 1fs'] : []),
    'module testbench;',
    ...[...inputs, ...clocks].map((port) => `${declared('reg', port)} = ${startsHigh(port) ? '~0' : '0'};`),
    ...outputs.map((port) => `${declared('wire', port)};`),
    ...clocks.map(
      ({ name, domain }) =>
        `initial begin #${periodOf(domain) * 5}; forever begin p_${name} = 0; #${periodOf(domain) * 5} p_${name} = 1; #${periodOf(domain) * 5}; end end`,
    ),
    `${top.name} dut(${top.ports.map(({ name }) => `.${name}(p_${name})`).join(', ')});`,
    'initial begin #5;',
    ...stimulus.map((step) => `${total > 0 ? change(step) : ''} #${SPACING * 10} $display("%b", ${all(outputs)});`),
    '$finish; end endmodule',
  ];
  const silent = {
    ...netlist,
    modules: netlist.modules.map((module) => ({
      ...module,
      cells: module.cells.map((cell) => (cell.kind === 'check' ? { ...cell, check: 'cover' as const } : cell)),
    })),
  };
  return { ours, theirs: runIcarus(silent, testbench.join('\n')).filter((line) => /^[01xz]+$/.test(line)) };
}
