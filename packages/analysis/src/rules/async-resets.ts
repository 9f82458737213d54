import type { Ledger } from '../crossings/ledger.js';
import { findResetSynchronizers, type ResetGroup, resetGroupsOf } from '../crossings/reset-synchronizers.js';
import type { Bit } from '../logic/bit-level.js';
import { reportEarlyTap } from './data-paths.js';

export function checkAsyncResets(ledger: Ledger): void {
  for (const group of resetGroupsOf(ledger.structure)) {
    checkGlitches(ledger, group);
    checkRelease(ledger, group);
  }
}

/** An OR of resets cannot become active by a glitch. Any other logic can. */
function checkGlitches(ledger: Ledger, { active, family, sinks }: ResetGroup): void {
  const { wiring } = ledger.structure;
  const { gates, bits } = wiring;
  const terms = gates.disjuncts(active).map((term) => bits.readBy([term]));
  const registersIn = (term: readonly Bit[]): Bit[] => term.filter((bit) => wiring.registerOf(bit));
  const decoded = terms.filter((term) => term.length > 1);
  const worst = decoded.find((term) => registersIn(term).length > 1) ?? decoded.at(0);
  if (!worst) return;
  const link = ledger.link('none', registersIn(worst).at(0) ?? worst[0], sinks[0], family);
  ledger.report({
    rule: 'glitchy-async-control',
    // Pins may be straps that never move, but registers are there to change.
    severity: registersIn(worst).length > 1 ? 'error' : 'warning',
    message: `The asynchronous reset of ${ledger.describeTarget(link)} is decoded from ${ledger.describeSource(link)} and other bits. A glitch of that logic clears the register.`,
    hint: 'Put the condition into a register first, or make the reset synchronous. A ResetSynchronizer does not filter glitches.',
    links: [link],
  });
}

function checkRelease(ledger: Ledger, group: ResetGroup): void {
  const { structure } = ledger;
  const { active, family } = group;
  const foreign = structure.circuit.foreignBitsIn([active], family);
  if (foreign.length === 0) return;
  const { heads, exposed } = findResetSynchronizers(structure, group);
  for (const source of foreign) {
    for (const { sink, followers } of heads) {
      const link = ledger.link('reset-synchronizer', source, sink, family, followers.stages);
      ledger.addChain(link, source, followers.stages);
      if (followers.others.length > 0) reportEarlyTap(ledger, link, followers.others[0].sink);
    }
    for (const sink of exposed) {
      const link = ledger.link('none', source, sink, family, structure.wiring.bitsIn(sink.net));
      ledger.report({
        rule: 'reset-release',
        severity: 'error',
        message:
          `${ledger.describeSource(link)} resets ${ledger.describeTarget(link)} asynchronously, and nothing aligns its release ` +
          `with ${family.name}. Released near an edge, flip-flops go metastable or leave reset in different cycles.`,
        hint: 'Release it through two flip-flops of the receiving clock, as a ResetSynchronizer does.',
        links: [link],
      });
    }
  }
}
