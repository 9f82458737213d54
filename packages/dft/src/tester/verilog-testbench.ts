import { escaped, indent, literal } from '@plesio/backend-verilog/internal';
import { range } from '@plesio/hdl-core';
import { widthOfPort } from '@plesio/hdl-core/internal';
import { simulatePatterns } from '../diagnosis/dictionary.js';
import { byBurst, type Pattern } from '../logic/burst.js';
import type { Pin } from '../logic/logic.js';
import { type ScannedDesign, testablePartsOf } from '../scan/scanned-design.js';
import { paceOf, stepsOf } from './timing.js';

const wordOf = (bits: string, width: number): string =>
  literal(width, BigInt(`0b0${Array.from(bits).reverse().join('')}`));
const waitFor = (femtoseconds: bigint): string =>
  `#${femtoseconds / 1000n}.${String(femtoseconds % 1000n).padStart(3, '0')};`;
const task = (name: string, body: readonly string[]): string[] => [`task ${name};`, ...indent(body), 'endtask', ''];
const block = (statements: readonly string[]): string[] => ['begin', ...indent(statements), 'end'];

function slicesOf(word: string, pins: readonly Pin[]): [pin: string, slice: string][] {
  let low = 0;
  return pins.map(({ name, width }) => [name, `${word}[${(low += width) - 1}:${low - width}]`]);
}

/**
 * A Verilog testbench that applies the patterns through the scan chain, with no repair selected. It prints `PASS`, or
 * each mismatch and `FAIL`, and then ends by `$fatal`. An unknown bit is a mismatch.
 */
export function toTestbench(design: ScannedDesign, patterns: readonly Pattern[]): string {
  const { draft, inventory } = testablePartsOf(design);
  const { top } = draft;
  const { pins, clocks, chain, tuning } = design;
  const { inputPins, outputPins, resting, outputs } = inventory.logic;
  const periods = clocks.map(({ period }) => period);
  const pause = waitFor(paceOf(periods));
  const [length, ahead] = [chain.length, tuning?.chainBits ?? 0];
  const [inputWidth, outputWidth] = [resting.length, outputs.length].map((width) => Math.max(1, width));
  const frameWidth = inputWidth * patterns.reduce((most, { inputs }) => Math.max(most, inputs.length), 1);

  const connections = new Map([
    ...slicesOf('inputs', inputPins),
    ...slicesOf('outputs', outputPins),
    ...pins.clocks.map((pin, clock) => [pin, `clocks[${clock}]`] as const),
    ...(['scanEnable', 'testClock', 'scanIn', 'scanOut'] as const).map((pin) => [pins[pin], pin] as const),
    ...[pins.testMode, pins.mergeChains].map((pin) => [pin, "1'b1"] as const),
  ]);
  const ports = top.ports.map((port) => {
    const unused = port.direction === 'input' ? literal(widthOfPort(top, port), 0n) : '';
    return `.${escaped(port.name)}(${connections.get(port.name) ?? unused})`;
  });

  const bursts = byBurst(patterns);
  const burstOf = new Map(bursts.flatMap((places, burst) => places.map((place) => [place, burst])));
  const burstTasks = bursts.flatMap(([first], burst) => {
    const { pulses, inputs } = patterns[first];
    const steps = stepsOf(periods, pulses, inputs.length === 1).map(({ wait, levels, inputs: frame }) =>
      [
        ...(wait > 0n ? [waitFor(wait)] : []),
        ...(frame === undefined ? [] : [`inputs = frames[${frame * inputWidth} +: ${inputWidth}];`]),
        `clocks = ${levels.length}'b${levels.map(Number).reverse().join('')};`,
      ].join(' '),
    );
    return task(`burst${burst}`, block(steps));
  });
  const calls = simulatePatterns(design, patterns).map(({ response }, place) => {
    const { state, inputs } = patterns[place];
    const load = `load(${wordOf(state, length)}, ${wordOf(inputs.join(''), frameWidth)});`;
    return `${load} burst${burstOf.get(place) ?? 0}; check(${wordOf(response.state, length)}, ${wordOf(response.outputs, outputWidth)});`;
  });
  const twice = range(2)
    .map(() => pause)
    .join(' ');

  const body = [
    `reg [${clocks.length - 1}:0] clocks = 0, scanIn = 0;`,
    'reg scanEnable = 0, testClock = 0;',
    `reg [${inputWidth - 1}:0] inputs = 0;`,
    `reg [${frameWidth - 1}:0] frames;`,
    `reg [${length - 1}:0] expected;`,
    `wire [${outputWidth - 1}:0] outputs${outputs.length === 0 ? ' = 0' : ''};`,
    `wire [${clocks.length - 1}:0] scanOut;`,
    'integer applied = 0, mismatches = 0, place;',
    '',
    `${escaped(top.name)} chip (`,
    ...indent(ports.map((port, index) => (index < ports.length - 1 ? `${port},` : port))),
    ');',
    '',
    '// Shifts a state in, and compares what comes out with the response to the pattern before.',
    ...task('load', [
      `input [${length - 1}:0] state;`,
      `input [${frameWidth - 1}:0] levels;`,
      ...block([
        `frames = levels; inputs = levels[${inputWidth - 1}:0]; scanEnable = 1; ${pause}`,
        `for (place = ${length - 1}; place >= ${-ahead}; place = place - 1) begin`,
        ...indent([
          `if (applied > 0 && place >= 0 && scanOut[${clocks.length - 1}] !== expected[place]) begin`,
          '  mismatches = mismatches + 1;',
          '  $display("Pattern %0d: flip-flop %0d of the chain should be %b.", applied - 1, place, expected[place]);',
          'end',
          `scanIn = place >= 0 && state[place]; ${pause} testClock = 1; ${pause} testClock = 0;`,
        ]),
        'end',
        `${pause} scanEnable = 0; ${twice}`,
      ]),
    ]),
    ...burstTasks,
    ...task('check', [
      `input [${length - 1}:0] state;`,
      `input [${outputWidth - 1}:0] levels;`,
      ...block([
        twice,
        'if (outputs !== levels) begin',
        '  mismatches = mismatches + 1;',
        '  $display("Pattern %0d: the outputs are %h, and should be %h.", applied, outputs, levels);',
        'end',
        'expected = state; applied = applied + 1;',
      ]),
    ]),
    'initial begin',
    ...indent([
      ...calls,
      'load(0, 0);',
      'if (mismatches == 0) $display("PASS: %0d patterns", applied);',
      'else $display("FAIL: %0d mismatches in %0d patterns", mismatches, applied);',
      'if (mismatches == 0) $finish;',
      'else $fatal(1);',
    ]),
    'end',
  ];
  return [
    '// Written by Plesio. Change the design, not this file.',
    '`timescale 1ps / 1fs',
    `module ${top.name}_testbench;`,
    ...indent(body),
    'endmodule',
    '',
  ].join('\n');
}
