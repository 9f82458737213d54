import type { Ledger } from '../crossings/ledger.js';
import { isKept } from '../crossings/marks.js';

export function checkMarks(ledger: Ledger): void {
  const { wiring } = ledger.structure;
  const seen = new Set<number>();
  for (const { link, stages } of ledger.chains) {
    const word = wiring.wordOf(link.to.net);
    if (seen.has(word) || stages.slice(0, 2).every((bit) => isKept(wiring, bit))) continue;
    seen.add(word);
    ledger.report({
      rule: 'synchronizer-unmarked',
      severity: 'warning',
      message: `The synchronizer for ${ledger.describeSource(link)} at ${ledger.describeTarget(link)} has no attribute that keeps it. Tools may place its stages apart, or turn them into a shift register.`,
      hint: 'Use synchronize(), or mark the stages (* ASYNC_REG = "TRUE", keep *).',
      links: [link],
    });
  }
}
