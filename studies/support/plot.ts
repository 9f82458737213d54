export interface Series {
  readonly name: string;
  readonly points: readonly (readonly [x: number, y: number])[];
  /** By default a line. A `'bound'` is a dashed one. */
  readonly style?: 'line' | 'dots' | 'bound';
}

export interface Axis {
  /** With its unit. */
  readonly label: string;
  readonly isLogarithmic?: boolean;
}

export interface Plot {
  /** Of its file. */
  readonly name: string;
  readonly title: string;
  readonly x: Axis;
  readonly y: Axis;
  readonly series: readonly Series[];
}

const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [900, 440, 80, 660, 44, 385];
/** Okabe and Ito's, which stay apart for the colour-blind. */
const COLOURS = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9', '#000000', '#999999'];

const escaped = (text: string): string => text.replace(/[<>&]/g, (sign) => `&#${sign.charCodeAt(0)};`);
const label = (x: number, y: number, text: string, attributes = ''): string =>
  `<text x="${x}" y="${y}" ${attributes}>${escaped(text)}</text>`;

interface Scale {
  readonly place: (value: number) => number;
  readonly ticks: readonly number[];
}

function scaleOf(values: readonly number[], { isLogarithmic }: Axis, from: number, to: number): Scale {
  const warp = isLogarithmic ? Math.log10 : (value: number): number => value;
  const all = values.map(warp).filter(Number.isFinite);
  const least = all.reduce((one, other) => Math.min(one, other), all.at(0) ?? 0);
  const most = all.reduce((one, other) => Math.max(one, other), least);
  const rough = (most - least || 1) / 7;
  const unit = 10 ** Math.floor(Math.log10(rough));
  const step = isLogarithmic ? Math.ceil(rough) : unit * ([1, 2, 5].find((each) => each * unit >= rough) ?? 10);
  const first = Math.floor(least / step);
  const count = Math.max(1, Math.ceil(most / step) - first);
  const marks = Array.from({ length: count + 1 }, (_, index) => (first + index) * step);
  return {
    place: (value) => Number((from + ((to - from) * (warp(value) / step - first)) / count).toFixed(1)),
    ticks: marks.map((mark) => Number((isLogarithmic ? 10 ** mark : mark).toPrecision(10))),
  };
}

export function svgOf({ title, x, y, series }: Plot): string {
  const along = (axis: 0 | 1): number[] => series.flatMap(({ points }) => points.map((point) => point[axis]));
  const [across, up] = [scaleOf(along(0), x, LEFT, RIGHT), scaleOf(along(1), y, BOTTOM, TOP)];
  const grid = [
    ...across.ticks.map(
      (tick) =>
        `<path d="M${across.place(tick)} ${TOP}V${BOTTOM}" stroke="#ddd"/>` +
        label(across.place(tick), BOTTOM + 18, String(tick), 'text-anchor="middle"'),
    ),
    ...up.ticks.map(
      (tick) =>
        `<path d="M${LEFT} ${up.place(tick)}H${RIGHT}" stroke="#ddd"/>` +
        label(LEFT - 8, up.place(tick) + 4, String(tick), 'text-anchor="end"'),
    ),
  ];
  const curves = series.map(({ name, points, style }, index) => {
    const draw = (places: readonly (readonly number[])[]): string => {
      const pen = `fill="none" stroke="${COLOURS[index % COLOURS.length]}"`;
      return style === 'dots'
        ? `<path d="${places.map((place) => `M${place.join(' ')}h0`).join('')}" ${pen} stroke-width="6" stroke-linecap="round"/>`
        : `<polyline points="${places.join(' ')}" ${pen} stroke-width="1.6"${style === 'bound' ? ' stroke-dasharray="6 4"' : ''}/>`;
    };
    const places = points.map(([px, py]) => [across.place(px), up.place(py)]);
    const row = TOP + 8 + 20 * index;
    const sample = [16, 40].map((offset) => [RIGHT + offset, row]);
    return (
      draw(places.filter((place) => place.every(Number.isFinite))) + draw(sample) + label(RIGHT + 48, row + 4, name)
    );
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${HEIGHT}" font-family="sans-serif" font-size="13">`,
    `<rect width="${WIDTH}" height="${HEIGHT}" fill="#fff"/>`,
    label(LEFT, 26, title, 'font-size="16"'),
    ...grid,
    label((LEFT + RIGHT) / 2, HEIGHT - 14, x.label, 'text-anchor="middle"'),
    label(-(TOP + BOTTOM) / 2, 20, y.label, 'text-anchor="middle" transform="rotate(-90)"'),
    ...curves,
    '</svg>\n',
  ].join('\n');
}
