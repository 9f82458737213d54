import { expect, test } from 'vitest';
import { RoutedDelays } from './routed-delays.js';

const triple = (time) => `(${time}:${time}:${time})`;
const wire = (from, to, time) => `(INTERCONNECT ${from} ${to} ${triple(time)} ${triple(time)})`;
const cell = (name, type, ...lines) => [`(CELLTYPE "${type}")`, `(INSTANCE ${name})`, ...lines];
const flipFlop = (name, edge = 'posedge') =>
  cell(
    name,
    'ICESTORM_LC',
    `(IOPATH CLK O ${triple(500)} ${triple(500)})`,
    `(SETUPHOLD (posedge I0) (${edge} CLK) ${triple(400)} ${triple(0)})`,
  );

function pathsWith(...wires) {
  const sdf = [
    ...[wire('\\$a/O', 's\\[0\\]/CLK', 300), wire('\\$a/O', 'same/CLK', 350), wire('\\$a/O', 'falling/CLK', 300)],
    ...[wire('\\$b/O', 'other/CLK', 300), ...wires.map(([from, to, time]) => wire(from ?? 's\\[0\\]/O', to, time))],
    ...['s\\[0\\]', 'same', 'other'].flatMap((name) => flipFlop(name)),
    ...flipFlop('falling', 'negedge'),
    ...cell('lut', 'ICESTORM_LC', ...['I0', 'I1'].map((pin) => `(IOPATH ${pin} O ${triple(200)} ${triple(250)})`)),
    ...cell('pad', 'SB_IO'),
  ];
  const paths = new RoutedDelays(sdf.join('\n')).pathsFrom('s[0]');
  return paths.map(({ periods, delay }) => [periods, Math.round(delay * 1e12)]);
}

const THROUGH_LOGIC = [
  [undefined, 'lut/I0', 600],
  [undefined, 'lut/I1', 900],
  ['lut/O', 'same/I0', 100],
];

test('the longest way to each edge counts, with clock-to-output, set-up and skew', () => {
  expect(pathsWith(...THROUGH_LOGIC, [undefined, 'falling/I0', 700])).toEqual([
    [1, 500 + 900 + 250 + 100 + 400 - 50],
    [0.5, 500 + 700 + 400],
  ]);
});

test.each(['pad/D_OUT_0', 'other/I0', 'falling/CLK', 'lut/I1'])('a way to %s leaves no time that is known', (to) => {
  expect(pathsWith(...THROUGH_LOGIC, ['lut/O', to, 100])).toEqual([]);
});
