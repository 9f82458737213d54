import type { PetriNet } from '../nets/net.js';
import { layOut, type Point } from './layout.js';
import { type Arrow, INKS, pictureOf, type Shape, tintOf } from './picture.js';

const [ROW, RADIUS, LETTER] = [60, 12, 7.3];

const escaped = (text: string): string => text.replace(/[<>&"']/g, (sign) => `&#${sign.charCodeAt(0)};`);
const yOf = ({ row }: Point): number => ROW * (row + 0.5);
const textWidth = (text: string): number => LETTER * (text.length + (text.match(/[\u2E80-\uD7FF]/g)?.length ?? 0));

/** A place has its name at its right, and as much room at its left. */
const widthOf = ({ text, transition }: Shape): number =>
  transition ? textWidth(text) + 14 : 2 * (RADIUS + textWidth(text));

const element = (name: string, attributes: Record<string, string | number>, content = ''): string => {
  const written = Object.entries(attributes).map(
    ([key, value]) => ` ${key}="${typeof value === 'number' ? Number(value.toFixed(1)) : value}"`,
  );
  return `<${name}${written.join('')}>${content}</${name}>`;
};

const label = (x: number, y: number, text: string, anchor = 'middle', fill = '#111111'): string =>
  element('text', { x, y: y + 4, 'text-anchor': anchor, fill }, escaped(text));

function drawShape(shape: Shape, centre: Point): string {
  const { text, transition, tokens } = shape;
  const [x, y, width] = [centre.x, yOf(centre), widthOf(shape)];
  if (transition) {
    const stroke = INKS[transition.role];
    const box = { x: x - width / 2, y: y - RADIUS, width, height: 2 * RADIUS, fill: tintOf(transition), stroke };
    const tip = transition.locality > 0 ? element('title', {}, `Locality ${transition.locality}`) : '';
    return element('rect', box, tip) + label(x, y, text, 'middle', stroke);
  }
  return [
    element('circle', { cx: x, cy: y, r: RADIUS, fill: '#ffffff', stroke: '#111111' }),
    tokens === 1 ? element('circle', { cx: x, cy: y, r: 4, fill: '#111111' }) : '',
    tokens > 1 ? label(x, y, String(tokens)) : '',
    text === '' ? '' : label(x + RADIUS + 3, y, text, 'start'),
  ].join('');
}

function drawArrow({ weight, isRead }: Arrow, route: readonly Point[]): string {
  const down = Math.sign(route[1].row - route[0].row);
  // An arrow that points up keeps to the right, so that the two arcs of a loop stay apart.
  const xOf = ({ x }: Point): number => x + (down < 0 ? 5 : 0);
  const points = route.flatMap((point, index) =>
    [-down, down]
      .filter((side) => (index > 0 || side === down) && (index < route.length - 1 || side !== down))
      .map((side) => `${xOf(point).toFixed(1)},${yOf(point) + side * RADIUS}`),
  );
  const style: Record<string, string> = isRead ? { 'stroke-dasharray': '4 3' } : { 'marker-end': 'url(#head)' };
  const line = element('polyline', { points: points.join(' '), fill: 'none', stroke: '#555555', ...style });
  const [x, y] = [(xOf(route[0]) + xOf(route[1])) / 2, (yOf(route[0]) + yOf(route[1])) / 2];
  return weight > 1 ? line + label(x + 4, y, String(weight), 'start') : line;
}

/** A net as an SVG picture. Inputs are red, outputs blue and read arcs dashed, and each locality has a tint. */
export function toSvg(net: PetriNet): string {
  const { title, shapes, arrows } = pictureOf(net);
  const starts = shapes.flatMap(({ tokens }, index) => (tokens > 0 ? [index] : []));
  const { centres, routes, width, rows } = layOut(shapes.map(widthOf), arrows, starts);
  const size = { width: Math.ceil(width), height: ROW * Math.max(rows, 1) };
  const head = { id: 'head', markerWidth: 8, markerHeight: 8, refX: 8, refY: 4, orient: 'auto' };
  const content = [
    element('title', {}, escaped(title)),
    element('defs', {}, element('marker', head, element('path', { d: 'M0,1L8,4L0,7z', fill: '#555555' }))),
    element('rect', { ...size, fill: '#ffffff' }),
    ...arrows.map((arrow, index) => drawArrow(arrow, routes[index])),
    ...shapes.map((shape, index) => drawShape(shape, centres[index])),
  ];
  const frame = { xmlns: 'http://www.w3.org/2000/svg', ...size, viewBox: `0 0 ${size.width} ${size.height}` };
  return `${element('svg', { ...frame, 'font-family': 'monospace', 'font-size': 12 }, `\n${content.join('\n')}\n`)}\n`;
}
