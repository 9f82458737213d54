import type { Channel } from '../crossings/channels.js';
import type { Excuses } from '../crossings/excuses.js';
import type { Ledger } from '../crossings/ledger.js';
import { lastStageOf } from '../crossings/link.js';
import { sinksReached } from '../crossings/meetings.js';
import type { GrayJudge } from '../sequential/gray.js';

const HINT = 'Keep a copy with crossValue() or, if it is a count, synchronize the code of a GrayCounter.';

/** How the receiver uses the bits: as one word, in one gate, or each for itself. */
function useOf({ structure }: Ledger, { chains, sources, links }: Channel): 'word' | 'logic' | 'apart' {
  const lists = sources.map((source) => chains.filter((chain) => chain.source === source).map(lastStageOf));
  const stages = new Set(chains.flatMap((chain) => chain.stages.map((bit) => structure.wiring.bits.netOf(bit))));
  const reached = [...sinksReached(structure, lists, links[0].toFamily)].filter(
    ([{ net }]) => !stages.has(net) || structure.wiring.cells[net].kind !== 'register',
  );
  const masks = reached.map(([, marks]) => [...marks.values()]);
  if (masks.some((all) => all.some((mask, index) => all.slice(index + 1).some((other) => (mask & other) !== 0n))))
    return 'logic';
  return masks.length === 0 || masks.some((all) => all.length > 1) ? 'word' : 'apart';
}

/** Judges each word that crosses bit by bit. Returns those that it could not decide, for simulation to watch. */
export function checkBuses(
  ledger: Ledger,
  excuses: Excuses,
  channels: readonly Channel[],
  judge: GrayJudge,
): Channel[] {
  const undecided: Channel[] = [];
  for (const channel of channels.filter(({ sources }) => sources.length > 1)) {
    const { links, sources } = channel;
    // A proof can take seconds, and an exempt word needs none.
    const isExempt = excuses.exemptionOf({ rule: 'multi-bit', links }) !== undefined;
    const verdict = isExempt ? judge.judgeBriefly(sources) : judge.judge(sources);
    if (verdict === 'gray') {
      for (const link of links) link.form = 'gray-bus';
      continue;
    }

    const use = useOf(ledger, channel);
    const { isAsync } = links[0].fromFamily;
    // Pins without a clock are often switches, which have nothing to do with each other.
    if (isAsync && use !== 'logic') continue;
    const subject = `${sources.length} bits of ${ledger.describeSource(links[0])} are synchronized one by one into ${ledger.describeTarget(links[0])}`;
    const binary = (value: bigint): string => value.toString(2).padStart(sources.length, '0');
    const isWatched = verdict === 'undecided' && !isAsync && use !== 'apart';
    if (isWatched) undecided.push(channel);
    const cause =
      verdict === 'undecided'
        ? `it cannot be decided whether only one changes at a time${isWatched ? ', so simulation asserts that' : ''}`
        : `several can change at once, as from ${binary(verdict.from)} to ${binary(verdict.to)}`;
    const outcome =
      use === 'apart'
        ? 'They are used apart, but may arrive in different cycles.'
        : 'Bits that change together may arrive in different cycles, and show a value that was never sent.';
    const severity = verdict === 'undecided' || use === 'apart' ? 'warning' : 'error';
    ledger.report({ rule: 'multi-bit', severity, message: `${subject}, and ${cause}. ${outcome}`, hint: HINT, links });
  }
  return undecided;
}
