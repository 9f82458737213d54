import { expect, test } from 'vitest';
import { workingFolder } from './support/command.js';

const { save, plesio, json } = workingFolder();

const top = save(
  'top.v',
  `module top(input a, input b, input button, output q, output r);
  reg toggle = 0;
  (* keep *) reg [2:1] seen;
  (* keep *) reg [2:0] pressed;
  always @(posedge a) toggle <= !toggle;
  always @(posedge b) {seen, pressed} <= {seen[1], toggle, pressed[1:0], button};
  assign {q, r} = {seen[2], pressed[2]};
endmodule`,
);
const intent = (fields) => [
  '--intent',
  save(
    'top.json',
    JSON.stringify({ version: 1, clocks: { a: '5MHz', b: '50MHz' }, ports: { button: 'async' }, ...fields }),
  ),
];
const FLAGS = ['--tau', '500ps', '--window', '100ps', '--setup', '2.5ns'];

test('without constants there is no figure, and one line says how to state them', () => {
  const { status, stdout } = plesio('check', top, ...intent());
  expect([status, stdout.match(/.*MTBF.*/g)]).toEqual([0, [expect.stringContaining('--tau, --window and --setup')]]);
});

test('flags give the MTBF of Verilog, worst first, with what was assumed', () => {
  const { status, stdout } = plesio('check', top, ...intent(), ...FLAGS);
  expect(status).toBe(0);
  expect(stdout).toMatch(
    /before routing: 2010 years\.\n {2}2010 years .* toggle -> seen\[1]\n {2}3\.19e17 years .* on an assumption\n/,
  );
  expect(stdout).toContain("How often 'button' changes is unknown");
});

test('the intent file states corners and rates, and a missed target exits 1', () => {
  const mtbf = {
    tau: '500ps',
    halfWindow: '50ps',
    setup: '2.5ns',
    worstCase: { tau: '600ps' },
    changeRates: { button: '10Hz' },
  };
  expect(json('check', top, ...intent({ mtbf }), '--mtbf-years', '100')).toMatchObject({
    status: 1,
    findings: [{ rule: 'mtbf-too-low' }],
    mtbf: {
      delays: 'stated',
      design: { years: expect.closeTo(2012, 0) },
      worstCase: { years: expect.closeTo(5.89, 2) },
      chains: [
        { stages: ['seen[1]', 'seen[2]'], source: expect.stringMatching(/^top.v:3/), target: { isMet: false } },
        { changeRate: 10, assumptions: [], target: { isMet: true } },
      ],
    },
  });
});

test.each([
  [['--tau', '50'], 'tau 50 has no unit'],
  [['--change-rate', 'buton=1Hz'], "'buton', which is no pin or register"],
])('%s is a mistake of the call', (flags, message) => {
  expect(plesio('check', top, ...flags)).toMatchObject({
    status: 2,
    stdout: '',
    stderr: expect.stringContaining(message),
  });
});
