import type { ClockOption } from 'plesio/sim';

/** Two clocks of 10 ns, of which the first is so many periods ahead from the end of the default reset on, or behind. */
export function withLead<Name extends string>(first: Name, second: Name, lead: number): Record<Name, ClockOption> {
  const late = { frequency: '10ns', stalls: [{ at: '45ns', for: `${10 * Math.abs(lead) + 5}ns` }] };
  return { [first]: lead < 0 ? late : '10ns', [second]: lead > 0 ? late : '10ns' } as Record<Name, ClockOption>;
}
