import { checkChoice, checkOptionNames, type Diagnostic, refuseOption, type SourceLocation } from '@plesio/hdl-core';
import { describeValue, errorAt, FileError, NO_SOURCE } from '@plesio/hdl-core/internal';

export const PULL_UPS = ['3P3K', '6P8K', '10K', '100K'] as const;
/** A strength can be chosen on UltraPlus parts only. */
export type PullUp = boolean | (typeof PULL_UPS)[number];

export type PinName = number | string;
export type PinSetting = PinName | { readonly pin: PinName; readonly pullUp?: PullUp };

/** By a port's name in Verilog, or its path with dots. A word has a list, from its lowest bit up. */
export type PinMap = Readonly<Record<string, PinSetting | readonly PinSetting[]>>;

export interface PinChoice {
  /** With its index, if it is a bit of a word. */
  readonly port: string;
  readonly pin: string;
  readonly pullUp?: PullUp;
  /** A board's file lists all its pins, of which a design uses a few. */
  readonly mayBeAbsent: boolean;
  readonly source: SourceLocation;
}

export interface PinPlan {
  readonly choices: readonly PinChoice[];
  /** By the name of a clock. */
  readonly megahertz: ReadonlyMap<string, number>;
  readonly warnings: readonly Diagnostic[];
}

export interface PortBits {
  readonly name: string;
  /** The names of its bits, from the lowest up. */
  readonly bits: readonly string[];
  readonly isReset: boolean;
  readonly source: SourceLocation;
}

const MOST_NAMED = 6;
const listed = (names: readonly string[]): string =>
  names.slice(0, MOST_NAMED).join(', ') + (names.length > MOST_NAMED ? ` and ${names.length - MOST_NAMED} more` : '');

export function planOfMap(map: PinMap, ports: readonly PortBits[]): PinPlan {
  const choiceOf = (port: string, setting: unknown, source: SourceLocation): PinChoice => {
    const given = (typeof setting === 'object' && setting !== null ? setting : { pin: setting }) as {
      pin?: unknown;
      pullUp?: PullUp;
    };
    checkOptionNames(`The pin of ${port}`, given, ['pin', 'pullUp']);
    const { pin, pullUp } = given;
    if (typeof pin !== 'number' && typeof pin !== 'string')
      refuseOption(`The pin of ${port} must be a number or a name such as 'J3', not ${describeValue(pin)}.`);
    if (pullUp !== undefined) checkChoice('pullUp', pullUp, [true, false, ...PULL_UPS]);
    return { port, pin: String(pin), pullUp, mayBeAbsent: false, source };
  };
  const choices = Object.entries(map).flatMap(([key, setting]) => {
    const name = key.replaceAll('.', '_');
    const { bits, source = NO_SOURCE } = ports.find((port) => port.name === name) ?? {};
    const settings: readonly unknown[] = Array.isArray(setting) ? setting : [setting];
    if (bits && bits.length !== settings.length)
      refuseOption(
        `${name} has ${bits.length} bits, but is given ${settings.length} pins.`,
        'List a pin for each, from the lowest bit up.',
      );
    return settings.map((each, index) => choiceOf(bits?.[index] ?? name, each, source));
  });
  return { choices, megahertz: new Map(), warnings: [] };
}

export const refusePin = ({ source }: PinChoice, message: string, hint?: string): FileError =>
  new FileError(errorAt(source, 'pins', message, hint));

/** One choice for each bit of each port, and a warning if some name none. */
export function assignPins(
  ports: readonly PortBits[],
  choices: readonly PinChoice[],
): { assigned: PinChoice[]; warnings: Diagnostic[] } {
  const bits = new Map(ports.flatMap((port) => port.bits.map((bit) => [bit, bit])));
  for (const port of ports.filter((each) => each.bits.length === 1))
    for (const alias of [port.name, `${port.name}[0]`]) bits.set(alias, port.bits[0]);

  const [byBit, byPin] = [new Map<string, PinChoice>(), new Map<string, PinChoice>()];
  const strays: PinChoice[] = [];
  for (const given of choices) {
    const port = bits.get(given.port);
    if (port === undefined) {
      strays.push(given);
      continue;
    }
    const choice = { ...given, port, pin: given.pin.toUpperCase().replace(/^0+(?=\d)/, '') };
    if (!/^[A-Z]{0,2}\d+$/.test(choice.pin))
      throw refusePin(choice, `'${given.pin}' is no pin. A pin is a number, or a ball such as J3.`);
    const [earlier, owner] = [byBit.get(port), byPin.get(choice.pin)];
    if (earlier && earlier.pin !== choice.pin)
      throw refusePin(choice, `${port} is given two pins, ${earlier.pin} and ${choice.pin}.`);
    if (owner && owner.port !== port)
      throw refusePin(choice, `Pin ${choice.pin} is given to both ${owner.port} and ${port}.`);
    byBit.set(port, choice);
    byPin.set(choice.pin, choice);
  }

  const strayNames = [...new Set(strays.map(({ port }) => port))];
  const lacking = ports.filter((port) => port.bits.some((bit) => !byBit.has(bit)));
  if (lacking.length > 0) {
    const missing = lacking.flatMap((port) => port.bits.filter((bit) => !byBit.has(bit)));
    const hints = [
      `Give each a pin, as in set_io ${missing[0]} 11.`,
      ...(lacking.some(({ isReset }) => isReset) ? ["A domain with reset: 'none' needs no reset pin."] : []),
      ...(strays.length > 0 ? [`These have pins, but are no ports: ${listed(strayNames)}.`] : []),
    ];
    throw new FileError(errorAt(lacking[0].source, 'pins', `No pin is given for ${listed(missing)}.`, hints.join(' ')));
  }

  const loud = strays.filter(({ mayBeAbsent }) => !mayBeAbsent);
  const message = `The design has no port ${listed([...new Set(loud.map(({ port }) => port))])}.`;
  return {
    assigned: [...byBit.values()],
    warnings: loud.slice(0, 1).map(({ source }) => ({ ...errorAt(source, 'pins', message), severity: 'warning' })),
  };
}
