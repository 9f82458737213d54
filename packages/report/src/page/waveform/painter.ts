import { formatTime, type Trace } from './traces.js';

export const ROW_HEIGHT = 26;
export const RULER_HEIGHT = 26;
const INSET = 5.5;
const LETTER_WIDTH = 7.3;
const LEAST_TICK_DISTANCE = 110;

/** The times at the left and the right edge. */
export interface Span {
  readonly from: number;
  readonly to: number;
}

export interface Lane {
  readonly trace: Trace;
  readonly isBit: boolean;
  readonly marks?: Trace;
  readonly label: (value: string) => string;
}

/** One frame. No loop here takes more steps than there are pixels, however many changes lie in the span. */
export class Painter {
  private readonly perPixel: number;
  private readonly style: CSSStyleDeclaration;

  constructor(
    private readonly context: CanvasRenderingContext2D,
    private readonly span: Span,
    private readonly size: { readonly width: number; readonly height: number },
  ) {
    this.perPixel = (span.to - span.from) / size.width;
    this.style = getComputedStyle(context.canvas);
    context.font = `12px ${this.style.getPropertyValue('--mono')}`;
    context.textBaseline = 'middle';
  }

  ruler(): void {
    const { context, span } = this;
    const least = Math.max(1, LEAST_TICK_DISTANCE * this.perPixel);
    const step =
      [1, 2, 5, 10].map((times) => times * 10 ** Math.floor(Math.log10(least))).find((each) => each >= least) ?? least;
    for (let time = Math.ceil(span.from / step) * step; time <= span.to; time += step) {
      const x = Math.round(this.xOf(time));
      this.fill('--line', x, 0, 1, this.size.height);
      context.fillStyle = this.colour('--faint');
      context.fillText(formatTime(time), x + 5, RULER_HEIGHT / 2);
    }
    this.fill('--line', 0, RULER_HEIGHT - 1, this.size.width, 1);
  }

  lane({ trace, isBit, marks, label }: Lane, row: number, isSelected: boolean): void {
    const { context } = this;
    const y = RULER_HEIGHT + row * ROW_HEIGHT;
    const [top, bottom] = [y + INSET, y + ROW_HEIGHT - INSET];
    if (isSelected) this.fill('--selection', 0, y, this.size.width, ROW_HEIGHT);
    const [ink, tint, text, unknown] = [
      isBit ? '--bit' : '--word',
      isBit ? '--bit-tint' : '--word-tint',
      '--text',
      '--error',
    ].map((name) => this.colour(name));

    this.walk(trace, (left, right, index, isCrowded) => {
      const value = trace.values[index];
      context.strokeStyle = value === 'x' ? unknown : ink;
      context.fillStyle = tint;
      if (isCrowded) {
        context.fillStyle = ink;
        context.globalAlpha = 0.55;
        context.fillRect(left, top - 0.5, right - left, bottom - top + 1);
        context.globalAlpha = 1;
        return;
      }
      context.beginPath();
      if (isBit) {
        const level = value === '1' ? top : value === '0' ? bottom : (top + bottom) / 2;
        if (value === '1') context.fillRect(left, top, right - left, bottom - top);
        if (index > 0) context.moveTo(left + 0.5, level === top ? bottom : top);
        context.lineTo(left + 0.5, level);
        context.lineTo(right + 0.5, level);
      } else {
        const [slant, middle] = [Math.min(3, (right - left) / 2), (top + bottom) / 2];
        const corners = [
          [left, middle],
          [left + slant, top],
          [right - slant, top],
          [right, middle],
          [right - slant, bottom],
          [left + slant, bottom],
        ];
        for (const [cornerX, cornerY] of corners) context.lineTo(cornerX + 0.5, cornerY);
        context.closePath();
        context.fill();
        const start = Math.max(left, 0) + 6;
        const room = Math.floor((Math.min(right, this.size.width) - start - 2) / LETTER_WIDTH);
        const whole = room > 0 ? label(value) : '';
        context.fillStyle = text;
        context.fillText(whole.length > room ? `${whole.slice(0, room - 1)}…` : whole, start, middle + 1);
      }
      context.stroke();
    });
    if (marks) this.marks(marks, y + ROW_HEIGHT / 2);
  }

  /** A diamond at each metastable event. */
  marks(marks: Trace, y: number): void {
    const { context } = this;
    context.fillStyle = this.colour('--mark');
    context.strokeStyle = this.colour('--card');
    for (
      let time = marks.neighbourOf(this.span.from - 1, 1);
      time !== undefined && time <= this.span.to;
      time = marks.neighbourOf(time + 2 * this.perPixel, 1)
    ) {
      const x = Math.round(this.xOf(time)) + 0.5;
      context.beginPath();
      for (const [right, down] of [
        [0, -6],
        [5, 0],
        [0, 6],
        [-5, 0],
      ])
        context.lineTo(x + right, y + down);
      context.closePath();
      context.fill();
      context.stroke();
    }
  }

  cursor(time: number, colour: string): void {
    this.fill(
      colour,
      Math.min(this.size.width - 1, Math.round(this.xOf(time))) + (time > this.span.to ? 2 : 0),
      0,
      1,
      this.size.height,
    );
  }

  /** Each stretch with one value. Changes that share a pixel are one crowded stretch. */
  private walk(trace: Trace, draw: (left: number, right: number, index: number, isCrowded: boolean) => void): void {
    const { times } = trace;
    const { width } = this.size;
    const pixelOf = (index: number): number =>
      Math.max(-8, Math.min(width + 8, Math.round(this.xOf(times.at(index) ?? Infinity))));
    for (let index = Math.max(0, trace.indexAt(this.span.from)); index < times.length && pixelOf(index) <= width;) {
      const left = pixelOf(index);
      let next = index + 1;
      while (pixelOf(next) <= width && pixelOf(next) - pixelOf(next - 1) <= 1)
        next = Math.max(next + 1, trace.indexAt(this.span.from + (pixelOf(next) + 0.5) * this.perPixel) + 1);
      const isCrowded = next > index + 1;
      // The last change of a crowd begins a stretch of its own.
      const end = isCrowded ? next - 1 : next;
      draw(left, Math.max(left + 1, pixelOf(end)), index, isCrowded);
      index = end;
    }
  }

  private xOf(time: number): number {
    return (time - this.span.from) / this.perPixel;
  }

  private colour(name: string): string {
    return this.style.getPropertyValue(name);
  }

  private fill(colour: string, ...rectangle: [x: number, y: number, width: number, height: number]): void {
    this.context.fillStyle = this.colour(colour);
    this.context.fillRect(...rectangle);
  }
}
