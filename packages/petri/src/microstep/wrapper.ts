import type { TransitionSystem } from '../search/transition-system.js';
import { limitOf, requireHolds } from '../search/verdict.js';
import type { SignalTransitionGraph } from '../stg/stg.js';
import { type StgSynthesisOptions, type SynthesizedStg, synthesizeStg } from '../stg/synthesis.js';
import { MicrostepAutomaton } from './automaton.js';
import { checkRefinement, protocolOf } from './protocol.js';
import { type ReactionGroup, reactionsOf } from './reactions.js';
import { stgOfWrapper } from './wrapper-stg.js';

/** A clockless controller for one island, with the steps that led to it. */
export interface SynthesizedWrapper extends SynthesizedStg {
  /** The output `reaction<n>` is high during the n-th of these. */
  readonly groups: readonly ReactionGroup[];
  /** The order of the requests, the clock pulse and the acknowledges. `netFromRegions` makes a net of it. */
  readonly protocol: TransitionSystem;
  /** The same with the returns to zero, the state signals and early words. The gates are derived from it. */
  readonly stg: SignalTransitionGraph;
}

/**
 * Turns a weakly endochronous automaton into a controller that pulses `clock` once for each reaction. Each channel `c` gets
 * the four-phase wires `c_req` and `c_ack`, with a request `c_v_req` for each value. Feed `clock` back to `computed` through
 * a delay line as long as the island's logic.
 */
export function synthesizeWrapper(
  automaton: MicrostepAutomaton,
  options: StgSynthesisOptions = {},
): SynthesizedWrapper {
  const limit = limitOf('synthesizeWrapper', options, ['style', 'delay']);
  const reactions = reactionsOf(automaton, limit);
  const protocol = protocolOf(automaton.initial, reactions);
  requireHolds(automaton.name, 'refined by its wrapper', checkRefinement(automaton, protocol, { limit }));
  const stg = stgOfWrapper(`${automaton.name}Wrapper`, reactions);
  const groups = reactions.map(({ start, end, receives, sends, orders }) => ({ start, end, receives, sends, orders }));
  return { ...synthesizeStg(stg, options), groups, protocol, stg };
}

/**
 * The control of the decode stage of a DLX processor, after Dasgupta, "Formal Design and Synthesis of GALS Architectures".
 * A load announces itself and then waits for its word. A store sends its word at once.
 */
export const dlxDecodeAutomaton = (): MicrostepAutomaton =>
  MicrostepAutomaton(
    [
      's0 tick s0; s3 tick s3',
      's0 ?op=Load load; load !WF=0 announced; announced tick s3',
      's0 ?op=Store store; store !WF=1 !M_Data stored; stored tick s0',
      's3 ?D_Data loaded; loaded tick s0',
    ],
    { name: 'DlxDecode' },
  );

/** The circuit that `synthesizeWrapper` makes of `dlxDecodeAutomaton`. */
export const DlxDecodeWrapper = (options: StgSynthesisOptions = {}): SynthesizedStg['circuit'] =>
  synthesizeWrapper(dlxDecodeAutomaton(), options).circuit;
