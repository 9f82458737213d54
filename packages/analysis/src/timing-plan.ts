import { type Clocked, type FlatDesign, type NetId, operandsOf, postOrder } from '@plesio/hdl-core/internal';
import type { Sink } from './circuit/circuit.js';
import { groupBy, type Link } from './crossings/link.js';
import { settlingStagesOf } from './crossings/marks.js';
import type { Bit } from './logic/bit-level.js';
import type { Survey } from './survey.js';
import { tightenedStagesOf, type Tightening } from './timing/tighten.js';

/** Some bits of a register or latch, a memory, or a port. */
export type TimingObject =
  | { readonly kind: 'register'; readonly net: NetId; readonly bits: readonly number[] }
  | { readonly kind: 'memory'; readonly net: NetId }
  | { readonly kind: 'port'; readonly name: string; readonly width: number };

/** Periods are in femtoseconds. */
export type PlannedClock =
  | { readonly kind: 'pin'; readonly name: string; readonly period: number }
  | {
      readonly kind: 'divided';
      readonly name: string;
      readonly at: TimingObject;
      readonly parent: PlannedClock;
      readonly divisor: number;
    };

/** The paths of one crossing. An end is a clock where it has one with a name, since synthesis may merge or rename registers. */
export interface PlannedPath {
  readonly title: string;
  readonly from: PlannedClock | readonly TimingObject[];
  readonly through?: TimingObject;
  readonly to?: PlannedClock | readonly TimingObject[];
  /** The shorter of the two periods, or less where a bounded skew leaves less. It is infinite if no period is known. */
  readonly limit: number;
  /** Its bits must arrive together, to within that time. */
  readonly isBus: boolean;
  /** An end is a gate on a loop, which no timing tool takes for the end of a path. */
  readonly isAtGate: boolean;
  readonly stages: readonly TimingObject[];
}

/** A tightened limit from one stage of some synchronizers to the next. */
export interface PlannedStep {
  readonly title: string;
  readonly from: readonly TimingObject[];
  readonly to: readonly TimingObject[];
  readonly limit: number;
}

export interface TimingPlan {
  readonly design: FlatDesign;
  readonly clocks: readonly PlannedClock[];
  /** The registers that are used as clocks, and whose period is not known. */
  readonly irregular: readonly string[];
  readonly paths: readonly PlannedPath[];
  readonly steps: readonly PlannedStep[];
}

/** What timing constraints must say of a design. Each of its domains must have a period. */
export function timingPlanOf(survey: Survey, tightening?: Tightening): TimingPlan {
  return new Planner(survey).plan(tightening);
}

/** Those whose period is known. */
export const plannedClocksOf = (survey: Survey): PlannedClock[] => new Planner(survey).planClocks();

/** With the reader as far ahead as it may be, a word can have as little as half a period to get there. */
function limitWithinSkew(links: readonly Link[], periods: readonly number[]): number {
  const skews = links.flatMap(({ skew }) => skew ?? []);
  const period = Math.min(...periods, ...skews.flatMap((skew) => skew.period ?? []));
  return period * Math.min(1, ...skews.map(({ slack }) => slack));
}

class Planner {
  /** By the pin or register at which it starts. Each comes after its parent. */
  private readonly clocks = new Map<Bit, PlannedClock | undefined>();
  private readonly irregular: string[] = [];
  /** Synthesis drops what reaches no output, and a constraint on that would match nothing. */
  private readonly live: ReadonlySet<NetId>;

  constructor(private readonly survey: Survey) {
    const { cells, outputs } = survey.ledger.structure.wiring;
    this.live = new Set(
      postOrder(
        cells.length,
        outputs.flatMap(({ nets }) => nets),
        (net) => operandsOf(cells[net]),
      ),
    );
  }

  planClocks(): PlannedClock[] {
    const { wiring, circuit } = this.survey.ledger.structure;
    const { design } = wiring;
    for (const { clock, period } of design.domains) {
      if (clock === undefined || !period) continue;
      const { name, net } = design.ports[clock];
      this.clocks.set(wiring.bitsIn(net)[0], {
        kind: 'pin',
        name,
        period: Number(period.numerator) / Number(period.denominator),
      });
    }
    for (const { kind, net, timing } of circuit.sinks) if (kind === 'clock' && this.live.has(net)) this.clockOf(timing);
    return [...this.clocks.values()].filter((clock) => clock !== undefined);
  }

  plan(tightening?: Tightening): TimingPlan {
    const { ledger } = this.survey;
    const { design } = ledger.structure.wiring;
    this.planClocks();
    const isLive = ({ kind, net, pin }: Sink): boolean => (kind === 'pin' ? !pin?.box : this.live.has(net));
    const links = ledger.links.filter(
      ({ fromFamily, toFamily, to }) => fromFamily !== toFamily && to.kind !== 'clock' && isLive(to),
    );
    // The bits of one word may enter through a synchronizer each, and the cells of a ring have one reader.
    const groups = groupBy(
      links,
      (link) =>
        link.form === 'bounded-skew' ? link.to : link.chains.length > 0 && link.to.kind !== 'reset' ? link.from : link,
      ({ fromFamily }) => fromFamily,
      ({ toFamily }) => toFamily,
    );
    const paths = groups.filter((group) => group.length > 0).map((group) => this.pathOf(group));
    return {
      design,
      clocks: [...this.clocks.values()].filter((clock) => clock !== undefined),
      irregular: this.irregular,
      paths,
      steps: tightening === undefined ? [] : this.stepsOf(tightening),
    };
  }

  private stepsOf(tightening: Tightening): PlannedStep[] {
    const { wiring } = this.survey.ledger.structure;
    const steps = tightenedStagesOf(this.survey, tightening).flatMap(({ bit, next, reduction, maxDelay }) => {
      if (next === undefined || maxDelay === undefined || reduction === 0) return [];
      const [from, to] = [bit, next].map((each) => wiring.bits.netOf(each));
      return this.live.has(to) ? [{ bit, next, from, to, limit: maxDelay }] : [];
    });
    return groupBy(steps, ({ from, to, limit }) => `${from} ${to} ${limit}`).map((group) => ({
      title: `${wiring.nameOf(group[0].from)} -> ${wiring.nameOf(group[0].to)}: tightened, to leave time to resolve`,
      from: this.objectsOf(group.map(({ bit }) => bit)),
      to: this.objectsOf(group.map(({ next }) => next)),
      limit: group[0].limit,
    }));
  }

  private clockOf(timing: Clocked | undefined): PlannedClock | undefined {
    const { periods, ledger } = this.survey;
    const { wiring } = ledger.structure;
    const line = new Set<Bit>();
    const first = timing && periods.originOf(timing);
    for (let origin = first; origin !== undefined && !this.clocks.has(origin) && !line.has(origin);) {
      line.add(origin);
      const register = wiring.registerOf(origin);
      origin = register && periods.originOf(register);
    }
    for (const origin of [...line].reverse()) {
      const register = wiring.registerOf(origin);
      const parent = register && this.clocks.get(periods.originOf(register) ?? -1);
      const divisor = parent && periods.divisorOf(origin);
      const net = wiring.bits.netOf(origin);
      const name = wiring.nameOf(net) + (wiring.cells[net].width > 1 ? `[${wiring.bits.indexOf(origin)}]` : '');
      if (divisor === undefined) this.irregular.push(name);
      this.clocks.set(
        origin,
        parent && divisor !== undefined
          ? { kind: 'divided', name, at: this.objectsOf([origin])[0], parent, divisor }
          : undefined,
      );
    }
    return first === undefined ? undefined : this.clocks.get(first);
  }

  private pathOf(links: readonly Link[]): PlannedPath {
    const { ledger, periods } = this.survey;
    const { wiring, circuit } = ledger.structure;
    const [link] = links;
    const sources = links.flatMap((each) => [...each.sources]);
    const memory = wiring.cells[link.from].kind === 'memory';
    const sender = memory
      ? circuit.sinks.find(
          ({ kind, net, family }) => kind === 'memory' && net === link.from && family === link.fromFamily,
        )?.timing
      : periods.timingOf(sources[0]);
    const known = [periods.of(sender), periods.of(link.to.timing)].filter((period) => period !== undefined);
    const all = [...this.clocks.values()].flatMap((clock) => (clock?.kind === 'pin' ? [clock.period] : []));
    const stages = links.flatMap(({ chains }) => chains.flatMap((chain) => settlingStagesOf(wiring, chain)));
    const [from, to] = [wiring.inputs.has(link.from) ? undefined : this.clockOf(sender), this.clockOf(link.to.timing)];
    const targets = links.flatMap((each) => [...each.targets]);
    const target: TimingObject = link.to.pin
      ? { kind: 'port', name: link.to.pin.port.name, width: wiring.cells[link.to.net].width }
      : link.to.kind === 'memory'
        ? { kind: 'memory', net: link.to.net }
        : this.objectsOf(wiring.bitsIn(link.to.net))[0];
    // The register behind a memory may end up inside it.
    const [read, reading] = [link.from, link.to.net].map((net) => this.memoryBefore(net));
    const ends =
      memory && from
        ? { from, through: { kind: 'memory', net: link.from } as const, to }
        : {
            from: from ?? (read ? [read] : this.objectsOf(sources)),
            ...(reading && link.to.kind === 'register'
              ? { through: reading, to }
              : { to: targets.length > 0 ? this.objectsOf(targets) : [target] }),
          };
    const others = link.form === 'bounded-skew' && links.length > 1 ? ` and ${links.length - 1} more` : '';
    return {
      title: `${ledger.describeSource(link)}${others} -> ${ledger.describeTarget(link)}: ${link.form === 'none' ? 'no safe form' : link.form}`,
      ...ends,
      limit:
        link.form === 'bounded-skew' ? limitWithinSkew(links, known) : Math.min(...(known.length > 0 ? known : all)),
      isBus:
        !memory &&
        link.to.kind !== 'reset' &&
        !link.fromFamily.isAsync &&
        link.chains.length > 0 &&
        new Set(sources).size > 1,
      isAtGate: links.some((each) => wiring.selfTimed.has(each.from) || wiring.selfTimed.has(each.to.net)),
      stages: this.objectsOf(stages.filter((bit) => this.live.has(wiring.bits.netOf(bit)))),
    };
  }

  /** The memory whose word a register takes, or else holds. */
  private memoryBefore(net: NetId): TimingObject | undefined {
    const { cells } = this.survey.ledger.structure.wiring;
    const register = cells[net];
    const choices = new Set(register.kind === 'register' ? [register.next] : []);
    for (const choice of choices) {
      const cell = cells[choice];
      if (cell.kind === 'read') return { kind: 'memory', net: cell.memory };
      if (cell.kind === 'wire') choices.add(cell.input);
      else if (cell.kind === 'mux') choices.add(cell.whenTrue).add(cell.whenFalse);
    }
    return undefined;
  }

  private objectsOf(all: readonly Bit[]): TimingObject[] {
    const { bits, cells, inputs } = this.survey.ledger.structure.wiring;
    return groupBy(new Set(all), (bit) => bits.netOf(bit))
      .filter((group) => group.length > 0)
      .map((group): TimingObject => {
        const net = bits.netOf(group[0]);
        const port = inputs.get(net)?.port;
        if (port) return { kind: 'port', name: port.name, width: cells[net].width };
        return cells[net].kind === 'memory'
          ? { kind: 'memory', net }
          : { kind: 'register', net, bits: group.map((bit) => bits.indexOf(bit)) };
      });
  }
}
