import type { Signal, Waveform } from '../data.js';
import { button, counted, element, searchBox } from '../dom.js';
import { Painter, ROW_HEIGHT, RULER_HEIGHT, type Span } from './painter.js';
import { formatTime, formatValue, RADICES, type Radix, Trace, Traces } from './traces.js';

const MOST_ROWS = 18;
/** A long run opens on about this many changes of its busiest signal. */
const FIRST_CHANGES = 160;
/** The part of the view beyond the end, where the last values can be read. */
const MARGIN = 0.04;
const SHORTEST_SPAN = 100;
const HELP =
  'Drag to pan, Ctrl + wheel to zoom, click for the cursor, ← → for the next change, click a value for its radix.';

/** Signals over time. Only the rows in view exist, and only the span in view is drawn. */
export class Viewer {
  readonly root: HTMLElement;
  private readonly traces: Traces;
  private readonly events: Trace;
  private readonly radices = new Map<Signal, Radix>();
  private readonly pinned = new Set<Signal>();
  private rows: readonly Signal[] = [];
  private selected: Signal | undefined;
  private span: Span;
  private cursor: number;
  private isDirty = false;

  private readonly canvas = element('canvas', '');
  private readonly names = element('div', 'names');
  private readonly frame = element('div', 'frame', this.names, this.canvas);
  private readonly scroller = element('div', 'rows', element('div', '', this.frame));
  private readonly position = Object.assign(element('input', 'position'), {
    type: 'range',
    min: '0',
    step: 'any',
    ariaLabel: 'Position in time',
  });
  private readonly readout = element('output', 'readout');
  private readonly search = searchBox('Search all signals', (matches) =>
    this.show(matches ? this.waveform.signals.filter(({ path }) => matches(path)) : [...this.pinned]),
  );
  private readonly radix = Object.assign(
    element(
      'select',
      'tool',
      RADICES.map((radix) => element('option', '', radix)),
    ),
    { ariaLabel: 'Radix' },
  );

  constructor(
    private readonly waveform: Waveform,
    private readonly failureTime: number | undefined,
    sourcesOf: (path: string) => readonly string[],
  ) {
    const { signals, end, changes, isCut } = waveform;
    this.traces = new Traces(waveform.traces);
    const marked = signals.filter(({ marks }) => marks !== undefined);
    const eventTimes = marked.flatMap(({ marks = 0 }) => [...this.traces.at(marks).times]);
    this.events = new Trace(Float64Array.from(eventTimes).sort(), []);
    const ports = signals.filter(({ isPort }) => isPort);
    const upset = marked.flatMap((signal) => [...this.named(sourcesOf(signal.path)), signal]);
    for (const signal of [...(ports.length > 0 ? ports : signals), ...upset]) this.pinned.add(signal);
    this.selected = [...this.pinned].at(0);

    // A failed run is looked at from its end.
    const busiest = [...this.pinned]
      .slice(0, MOST_ROWS)
      .reduce((most, { trace }) => Math.max(most, this.traces.at(trace).times.length), 1);
    const length = Math.max(SHORTEST_SPAN, (end * FIRST_CHANGES) / busiest);
    this.cursor = Math.min(end, failureTime ?? 0);
    this.span = this.within(this.cursor - length * (1 - MARGIN), length);

    const summary = `${counted(signals.length, 'signal')}, ${counted(changes, 'change')}${isCut ? `, cut at ${formatTime(end)}` : ''}.`;
    this.root = element(
      'div',
      'card viewer',
      this.toolbar(),
      this.scroller,
      this.position,
      element('p', 'note', `${summary} ${HELP}`),
    );
    this.listen();
    this.show([...this.pinned]);
  }

  /** Puts these first, and keeps them in the list. */
  pin(paths: readonly string[]): void {
    const found = this.named(paths);
    const all = [...found, ...this.pinned];
    this.pinned.clear();
    for (const signal of all) this.pinned.add(signal);
    this.selected = found.at(0) ?? this.selected;
    this.search.value = '';
    this.show([...this.pinned]);
  }

  private named(paths: readonly string[]): Signal[] {
    return paths.flatMap((path) => this.waveform.signals.find((signal) => signal.path === path) ?? []);
  }

  private toolbar(): HTMLElement {
    const { length } = this.events.times;
    const events = element(
      'span',
      'group',
      button('‹', 'Previous metastable event', () => this.stepToEvent(-1)),
      element('span', 'events', counted(length, 'metastable event')),
      button('›', 'Next metastable event', () => this.stepToEvent(1)),
    );
    const zoom = element(
      'span',
      'group',
      button('−', 'Zoom out', () => this.zoom(2)),
      button('+', 'Zoom in', () => this.zoom(1 / 2)),
      button('Fit', 'Show the whole run', () => this.zoom(Infinity)),
    );
    return element('div', 'toolbar', this.search, zoom, this.radix, length > 0 && events, this.readout);
  }

  private listen(): void {
    const { canvas, scroller, position, radix } = this;
    const length = (): number => this.span.to - this.span.from;
    const timeAt = ({ offsetX }: MouseEvent): number => this.span.from + (offsetX / canvas.clientWidth) * length();
    new ResizeObserver(() => this.redraw()).observe(canvas);
    matchMedia('(prefers-color-scheme: dark)').onchange = scroller.onscroll = () => this.redraw();
    position.oninput = () => this.moveTo(Number(position.value), length());
    radix.onchange = () => {
      this.radices.clear();
      this.redraw();
    };

    canvas.onwheel = (event) => {
      const sideways = event.shiftKey ? event.deltaY + event.deltaX : event.deltaX;
      if (event.ctrlKey || event.metaKey) this.zoom(2 ** Math.max(-1, Math.min(1, event.deltaY / 100)), timeAt(event));
      else if (event.shiftKey || Math.abs(sideways) > Math.abs(event.deltaY))
        this.moveTo(this.span.from + (sideways / canvas.clientWidth) * length(), length());
      else return;
      event.preventDefault();
    };
    canvas.onpointerdown = (down) => {
      const { from } = this.span;
      let isDragged = false;
      canvas.setPointerCapture(down.pointerId);
      canvas.onpointermove = ({ clientX }) => {
        isDragged ||= Math.abs(clientX - down.clientX) > 3;
        if (isDragged) this.moveTo(from - ((clientX - down.clientX) / canvas.clientWidth) * length(), length());
      };
      canvas.onpointerup = canvas.onpointercancel = () => {
        canvas.onpointermove = null;
        if (!isDragged) this.pick(timeAt(down), down.offsetY);
      };
    };
    scroller.tabIndex = 0;
    scroller.onkeydown = (event) => {
      const trace = this.selected && this.traces.at(this.selected.trace);
      if (trace && (event.key === 'ArrowRight' || event.key === 'ArrowLeft'))
        this.step(trace, event.key === 'ArrowRight' ? 1 : -1);
      else if (['+', '=', '-'].includes(event.key) && !event.ctrlKey && !event.metaKey)
        this.zoom(event.key === '-' ? 2 : 1 / 2);
      else return;
      event.preventDefault();
    };
  }

  private show(rows: readonly Signal[]): void {
    this.rows = rows;
    const heightOf = (count: number): string => `${RULER_HEIGHT + Math.max(3, count) * ROW_HEIGHT}px`;
    this.scroller.style.height = this.frame.style.height = heightOf(Math.min(MOST_ROWS, rows.length));
    (this.frame.parentElement ?? this.frame).style.height = heightOf(rows.length);
    this.scroller.scrollTop = 0;
    this.redraw();
  }

  private get rowsInView(): readonly Signal[] {
    const first = Math.round(this.scroller.scrollTop / ROW_HEIGHT);
    return this.rows.slice(first, first + MOST_ROWS);
  }

  private within(from: number, wanted: number): Span {
    const end = Math.max(this.waveform.end, SHORTEST_SPAN);
    const length = Math.max(SHORTEST_SPAN, Math.min(end / (1 - MARGIN), wanted));
    const start = Math.max(0, Math.min(end - length * (1 - MARGIN), from));
    return { from: start, to: start + length };
  }

  private moveTo(from: number, length: number): void {
    this.span = this.within(from, length);
    this.redraw();
  }

  /** Around the cursor, if that is in view. */
  private zoom(factor: number, around?: number): void {
    const { from, to } = this.span;
    const fixed = around ?? (from <= this.cursor && this.cursor <= to ? this.cursor : (from + to) / 2);
    if (factor === Infinity) this.moveTo(0, Infinity);
    else this.moveTo(fixed - (fixed - from) * factor, (to - from) * factor);
  }

  /** A click near a change means that change. */
  private pick(time: number, y: number): void {
    const signal = y < RULER_HEIGHT ? undefined : this.rowsInView.at(Math.floor((y - RULER_HEIGHT) / ROW_HEIGHT));
    const trace = signal ? this.traces.at(signal.trace) : this.events;
    const reach = (5 * (this.span.to - this.span.from)) / this.canvas.clientWidth;
    const near = ([-1, 1] as const)
      .flatMap((direction) => trace.neighbourOf(time, direction) ?? [])
      .filter((each) => Math.abs(each - time) <= reach);
    const grain = 10 ** Math.max(0, Math.floor(Math.log10(reach / 5)));
    this.cursor =
      near.sort((a, b) => Math.abs(a - time) - Math.abs(b - time)).at(0) ?? Math.round(time / grain) * grain;
    this.selected = signal ?? this.selected;
    this.redraw();
  }

  private step(trace: Trace, direction: 1 | -1): void {
    this.cursor = trace.neighbourOf(this.cursor, direction) ?? this.cursor;
    const { from, to } = this.span;
    this.moveTo(from <= this.cursor && this.cursor <= to ? from : this.cursor - (to - from) / 2, to - from);
  }

  private stepToEvent(direction: 1 | -1): void {
    this.step(this.events, direction);
    const row = this.rows.findIndex(
      ({ marks }) => marks !== undefined && this.traces.at(marks).times.includes(this.cursor),
    );
    if (row < 0) return;
    this.selected = this.rows[row];
    if (!this.rowsInView.includes(this.selected)) this.scroller.scrollTop = (row - MOST_ROWS / 2) * ROW_HEIGHT;
  }

  private radicesOf(signal: Signal): Radix[] {
    const common = RADICES[this.radix.selectedIndex];
    const first = common === 'decimal' && signal.isSigned ? 'signed' : common;
    return [
      ...(signal.states === undefined ? [] : ['state' as const]),
      first,
      ...RADICES.filter((radix) => radix !== first),
    ];
  }

  private laneOf(signal: Signal) {
    const radix = this.radices.get(signal) ?? this.radicesOf(signal)[0];
    const isBit = signal.width === 1 && radix !== 'state';
    return {
      radix,
      isBit,
      trace: this.traces.at((radix === 'state' ? signal.states : undefined) ?? signal.trace),
      marks: signal.marks === undefined ? undefined : this.traces.at(signal.marks),
      label: (value: string): string => (isBit ? value : formatValue(value, signal, radix)),
    };
  }

  private nameRow(signal: Signal): HTMLElement {
    const { trace, label, radix } = this.laneOf(signal);
    const isPinned = this.pinned.has(signal);
    const pin = button(isPinned ? '★' : '☆', isPinned ? 'Take off the list' : 'Keep on the list', () => {
      if (!this.pinned.delete(signal)) this.pinned.add(signal);
      if (this.search.value.trim() === '') this.rows = [...this.pinned];
      this.redraw();
    });
    const index = trace.indexAt(this.cursor);
    const value = button(index < 0 ? '' : label(trace.values[index]), `Shown as ${radix}`, () => {
      const choices = this.radicesOf(signal);
      this.radices.set(signal, choices[(choices.indexOf(radix) + 1) % choices.length]);
      this.redraw();
    });
    [pin.className, value.className] = ['pin', 'value'];
    const name = Object.assign(element('span', 'name', element('bdi', '', signal.path)), { title: signal.path });
    name.onclick = () => {
      this.selected = signal;
      this.redraw();
    };
    return element('div', signal === this.selected ? 'signal selected' : 'signal', pin, name, value);
  }

  private redraw(): void {
    if (!this.isDirty) requestAnimationFrame(() => this.draw());
    this.isDirty = true;
  }

  private draw(): void {
    this.isDirty = false;
    const { canvas, span, rowsInView } = this;
    const [width, height] = [canvas.clientWidth, canvas.clientHeight];
    [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
    const context = canvas.getContext('2d');
    if (!context || width === 0) return;
    context.scale(devicePixelRatio, devicePixelRatio);

    const painter = new Painter(context, span, { width, height });
    painter.ruler();
    rowsInView.forEach((signal, row) => painter.lane(this.laneOf(signal), row, signal === this.selected));
    painter.marks(this.events, RULER_HEIGHT - 3);
    painter.cursor(this.cursor, '--accent');
    if (this.failureTime !== undefined) painter.cursor(this.failureTime, '--error');

    const head = element(
      'div',
      'signal head',
      this.rows.length === 0 ? 'No signal matches' : counted(this.rows.length, 'signal'),
    );
    this.names.replaceChildren(head, ...rowsInView.map((signal) => this.nameRow(signal)));
    Object.assign(this.position, {
      max: String(Math.max(0, this.waveform.end - (span.to - span.from) * (1 - MARGIN))),
      value: String(span.from),
    });
    const rounded = (time: number): string => formatTime(Number(time.toPrecision(3)));
    this.readout.replaceChildren(
      'Cursor ',
      element('b', 'cursor', formatTime(this.cursor)),
      ' · showing ',
      element('b', 'span', rounded(span.to - span.from)),
    );
  }
}
