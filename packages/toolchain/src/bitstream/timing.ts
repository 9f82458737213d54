import type { MappedDesign } from './mapped-design.js';

/** In megahertz. */
export interface ClockTiming {
  readonly name: string;
  /** Missing if no frequency is declared. */
  readonly asked?: number;
  /** Missing if no path leads from this clock to itself. */
  readonly reached?: number;
  readonly isMet: boolean;
}

/** The longest path from one clock to another, in nanoseconds. */
export interface CrossingTiming {
  readonly from: string;
  readonly to: string;
  readonly delay: number;
  /** The shorter of the two periods. */
  readonly limit?: number;
  readonly isMet: boolean;
}

export type Utilisation = Readonly<Record<string, { readonly used: number; readonly available: number }>>;

export interface PlacementReport {
  readonly utilization: Utilisation;
  readonly fmax?: Readonly<Record<string, { readonly achieved: number }>>;
  readonly critical_paths?: readonly { from: string; to: string; path: readonly { type: string; delay: number }[] }[];
}

const rounded = (value: number): number => Math.round(100 * value) / 100;

export function timingOf(
  { fmax = {}, critical_paths: paths = [] }: PlacementReport,
  design: MappedDesign,
  asked: ReadonlyMap<string, number | undefined>,
): { clocks: ClockTiming[]; crossings: CrossingTiming[] } {
  // nextpnr names a net after the buffers that it has put in.
  const clockOf = (net: string): string => {
    const name = net.replace(/^(pos|neg)edge /, '').replace(/(\$SB_IO_(IN|OUT))?(_\$glb_\w+)?$/, '');
    return design.canonical(name) ?? name;
  };

  const achieved = new Map(Object.entries(fmax).map(([net, figures]) => [clockOf(net), figures.achieved]));
  const clocks = [...new Set([...asked.keys(), ...achieved.keys()])].sort().map((name): ClockTiming => {
    const [wanted, reached] = [asked.get(name), achieved.get(name)];
    return { name, asked: wanted, reached: reached && rounded(reached), isMet: (reached ?? Infinity) >= (wanted ?? 0) };
  });

  // nextpnr holds these to no limit, but a Gray code and qualified data are safe only within one.
  const longest = new Map<string, CrossingTiming>();
  for (const each of paths.filter(({ from, to }) => from !== '<async>' && to !== '<async>')) {
    const [from, to] = [clockOf(each.from), clockOf(each.to)];
    const delay = each.path.reduce(
      (sum, step) => sum + (step.type === 'clk-skew' || step.type === 'clk-to-clk' ? 0 : step.delay),
      0,
    );
    const fastest = Math.max(asked.get(from) ?? 0, asked.get(to) ?? 0);
    const limit = fastest > 0 ? 1000 / fastest : undefined;
    const key = `${from} ${to}`;
    if (from !== to && delay > (longest.get(key)?.delay ?? 0))
      longest.set(key, {
        from,
        to,
        delay: rounded(delay),
        limit: limit && rounded(limit),
        isMet: delay <= (limit ?? Infinity),
      });
  }
  return { clocks, crossings: [...longest].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, timing]) => timing) };
}
