// After Dasgupta, "Formal Design and Synthesis of GALS Architectures". The figures are lost, so these follow its text.
import { checkChoice, checkInteger, checkOptionNames, range } from '@plesio/hdl-core';
import type { WireRule, WireRules } from './rules.js';

/** How a word enters an island: its clock pauses for the request, is stretched for the whole handshake, or is made by it. */
export type ClockingScheme = 'pausible' | 'stretchable' | 'data-driven';

const cElementOf = (inputs: readonly string[]): WireRule => ({
  rises: inputs.join(' & '),
  falls: `!(${inputs.join(' | ')})`,
});

const eager = (condition: string): WireRule => ({ rises: condition, kind: 'input' });

const RING: WireRules = {
  r2: { rises: '!clk' },
  d: { rises: 'r2' },
  g2: { rises: 'r2 & !g1', falls: '!r2', kind: 'grant' },
  g1: { rises: 'r1 & !g2', falls: '!r1', kind: 'grant' },
  clk: cElementOf(['g2', 'd']),
};

const SCHEMES: Record<ClockingScheme, WireRules> = {
  pausible: {
    ...RING,
    r1: { rises: 'R1 != b' },
    b: { rises: 'g1 & R1', falls: 'g1 & !R1' },
    q: { takes: 'b', at: 'clk+' },
    A1: { rises: 'q' },
  },
  stretchable: { ...RING, r1: { rises: 'R1' }, A1: { rises: 'g1 & !clk', falls: '!g1' } },
  'data-driven': { d: { rises: '!clk' }, clk: cElementOf(['R1', 'd']), A1: { rises: 'clk' } },
};

/**
 * The receiving side of a clocking scheme, for `netOfRules`. An eager sender drives `R1` and gets `A1`. `r1` and `r2` ask
 * the mutex for the port and for the ring, `g1` and `g2` are its grants, and `d` is the ring's delay line.
 */
export const clockingSchemeRules = (scheme: ClockingScheme): WireRules => ({
  R1: eager('!A1'),
  ...SCHEMES[checkChoice('The scheme', scheme, ['pausible', 'stretchable', 'data-driven'])],
});

/** The C-elements `c1`, `c2`, … of a Muller FIFO between an eager sender `R` and an eager receiver `A1`, for `netOfRules`. */
export function mullerFifoRules(options: { readonly stages?: number } = {}): WireRules {
  checkOptionNames('mullerFifoRules', options, ['stages']);
  const stages = range(checkInteger('stages', options.stages ?? 3, { min: 1, max: 1000 })).map((at) => `c${at + 1}`);
  const chain = ['R', ...stages, 'A1'];
  return {
    R: eager('!c1'),
    ...Object.fromEntries(stages.map((name, at) => [name, cElementOf([chain[at], `!${chain[at + 2]}`])])),
    A1: eager(chain[stages.length]),
  };
}

/** The control of a `ReactionWrapper` between eager neighbours, for `netOfRules`. */
export function reactionWrapperRules(options: { readonly inputs?: number; readonly outputs?: number } = {}): WireRules {
  checkOptionNames('reactionWrapperRules', options, ['inputs', 'outputs']);
  const requests = range(checkInteger('inputs', options.inputs ?? 1, { min: 1, max: 100 })).map((at) => `inReq${at}`);
  const answers = range(checkInteger('outputs', options.outputs ?? 1, { max: 100 })).map((at) => `outAck${at}`);
  const finished = { rises: 'done & !cd' };
  return {
    ...Object.fromEntries(requests.map((name) => [name, eager('!inAck')])),
    all: cElementOf(requests),
    clk: { rises: 'all & !done' },
    cd: { rises: 'clk' },
    done: cElementOf(['all', 'cd']),
    ...(answers.length > 0 ? { outReq: finished } : {}),
    ...Object.fromEntries(answers.map((name) => [name, eager('outReq')])),
    inAck: answers.length > 0 ? cElementOf(answers) : finished,
  };
}
