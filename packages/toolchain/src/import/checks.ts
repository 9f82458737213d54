import type { CheckCell, Clocked, MessagePart, Radix } from '@plesio/hdl-core/internal';
import type { Wiring } from './wiring.js';
import { type Bit, flagAt, isSet, type JsonCell, pinOf, textOf } from './yosys-json.js';

const RADIXES: Readonly<Record<string, Radix | undefined>> = {
  b: 'binary',
  o: 'octal',
  d: 'decimal',
  h: 'hex',
  H: 'hex',
  c: 'text',
};

/** A `FORMAT` is text with fields such as `{8:> 3d-u}`: bits, alignment, fill, width, base and sign. */
function messageOf(wiring: Wiring, cell: JsonCell, format: string): MessagePart[] {
  const args = pinOf(cell, 'ARGS');
  let next = 0;
  return Array.from(
    format.matchAll(/\{\{|\}\}|\{(\d+):[<>=]([0 ])(\d*)(\w)([^}]*)\}|[^{}]+/g),
    (match): MessagePart => {
      if (match.at(1) === undefined) return match[0] === '{{' || match[0] === '}}' ? match[0][0] : match[0];
      const [, size, fill, width, base, flags] = match;
      if (base === 't' || base === 'r') return { time: { width: Number(width) } };
      const bits = args.slice(next, (next += Number(size)));
      const radix = base === 'd' && flags.includes('s') ? 'signed' : RADIXES[base];
      if (!radix) wiring.report('unsupported', `The format '${base}' is not supported.`);
      return bits.length === 0
        ? ''
        : {
            net: wiring.read(bits),
            radix: radix ?? 'decimal',
            padding: { width: Number(width), fill: fill === '0' ? '0' : ' ' },
          };
    },
  );
}

/** A `$check` or `$print`. In a block with an asynchronous reset, it acts at the clock's edges only. */
export function addCheck(wiring: Wiring, cell: JsonCell, asyncControls: ReadonlySet<Bit>): void {
  const { table } = wiring;
  const { parameters } = cell;
  const flavour = cell.type === '$print' ? 'print' : textOf(parameters.FLAVOR);
  if (flavour !== 'print' && flavour !== 'assert' && flavour !== 'assume' && flavour !== 'cover') {
    wiring.report('unsupported', 'Liveness properties are not supported.');
    return;
  }

  const edges = pinOf(cell, 'TRG').map((bit, index) => ({ bit, rises: flagAt(parameters.TRG_POLARITY, index) }));
  const clocks = edges.some(({ bit }) => !asyncControls.has(bit))
    ? edges.filter(({ bit }) => !asyncControls.has(bit))
    : edges;
  const timings = clocks.map(({ bit, rises }): Clocked => ({
    clock: wiring.read([bit]),
    edge: rises ? 'rising' : 'falling',
  }));
  const isInitial = isSet(parameters.TRG_ENABLE) && edges.length === 0;
  if (
    isInitial &&
    flavour !== 'assume' &&
    ['A', 'EN', 'ARGS'].flatMap((pin) => pinOf(cell, pin)).some((bit) => typeof bit === 'number')
  ) {
    wiring.report('unsupported', 'In an initial block, only constants can be printed or asserted.');
  }

  const condition = flavour === 'print' ? table.ones(1) : wiring.read(pinOf(cell, 'A'));
  const trigger = table.and(
    wiring.read(pinOf(cell, 'EN')),
    flavour === 'assert' || flavour === 'assume' ? table.not(condition) : condition,
  );
  const format = textOf(parameters.FORMAT);
  const check: CheckCell = {
    kind: 'check',
    width: 0,
    source: table.source,
    check: flavour,
    trigger,
    message: messageOf(wiring, cell, format.replace(/\n$/, '')),
    isInitial: isInitial && flavour === 'assume',
    continues: flavour === 'print' && !format.endsWith('\n'),
  };
  for (const timing of timings.length > 0 ? timings : [undefined]) table.append({ ...check, timing });
}
