import type { Crossing, End, PageData } from './data.js';
import { button, counted, element, note, searchBox, section } from './dom.js';
import { badge, excerptView, findingView } from './findings.js';

const FORMS: Readonly<Record<string, string | undefined>> = {
  synchronizer: 'A chain of flip-flops gives the signal time to settle.',
  'gray-bus': 'At most one bit changes at a time, so a late bit gives the old word.',
  'qualified-data': 'A synchronized control keeps the word out while it changes.',
  'fifo-memory': 'A synchronized pointer says which words of the memory are stable.',
  'reset-synchronizer': 'The reset acts at once, and ends in step with this clock.',
  'clock-switch': 'Each clock is let through only after the others have stopped.',
  'bounded-skew': 'Each word is read further from its write than the clocks can be apart.',
};

export interface CrossingLinks {
  /** Missing without a waveform. */
  readonly showSignals?: (paths: readonly string[]) => void;
}

function pathView({ domains }: PageData, { from, to, stages = 0, bits, verdict }: Crossing): HTMLElement {
  const box = ({ name, domain }: End): HTMLElement =>
    element('div', 'node', element('small', '', domains[domain].name), element('code', '', name));
  const later = Array.from({ length: Math.max(0, stages - 1) }, (_, index) =>
    element('div', 'node stage', `stage ${index + 2}`),
  );
  return element('div', `path ${verdict}`, box(from), element('div', 'wire', counted(bits, 'bit')), box(to), later);
}

function detailsOf(data: PageData, crossing: Crossing, { showSignals }: CrossingLinks): HTMLElement[] {
  const { from, to, form, kind, verdict, reason, findings } = crossing;
  const title = form === 'none' ? `${kind}, in no safe form` : form;
  const explanation = verdict === 'safe' ? FORMS[form] : verdict === 'exempt' ? reason : undefined;
  const inWaveform =
    showSignals &&
    button('Show in the waveform', 'Show both ends in the waveform', () => showSignals([from.name, to.name]));
  return [
    element('header', '', badge(verdict), element('h3', '', title), inWaveform),
    pathView(data, crossing),
    ...(explanation === undefined ? [] : [element('p', '', explanation)]),
    ...findings.map((index) => findingView(data.findings[index])),
    ...[...new Set([from.excerpt, to.excerpt])].map((index) => excerptView(data.excerpts[index])),
  ];
}

/** Each domain is a line down the page, and each crossing an arrow from one line to another. */
function arrowOf({ domains }: PageData, { from, to, form, kind, bits, verdict }: Crossing): HTMLButtonElement {
  const [left, right] = [Math.min(from.domain, to.domain), Math.max(from.domain, to.domain)];
  const arrow = element(
    'span',
    from.domain > to.domain ? 'arrow leftward' : 'arrow',
    element(
      'span',
      'label',
      element('code', '', from.name),
      element('small', '', `${form === 'none' ? kind : form}${bits > 1 ? ` × ${bits}` : ''}`),
    ),
  );
  arrow.style.left = `${(100 * (left + 0.5)) / domains.length}%`;
  arrow.style.width = `${(100 * Math.max(0.4, right - left)) / domains.length}%`;
  const title = `${verdict}: ${from.name} (${domains[from.domain].name}) → ${to.name} (${domains[to.domain].name})`;
  return Object.assign(element('button', `crossing ${verdict}`, arrow), { title, ariaLabel: title });
}

export function crossingsSection(data: PageData, links: CrossingLinks): HTMLElement {
  const { domains, crossings } = data;
  const details = element('aside', 'details');
  const rows = crossings.map((crossing) => arrowOf(data, crossing));
  let selected: HTMLElement | undefined;
  const select = (index: number): void => {
    selected?.classList.remove('selected');
    (selected = rows[index]).classList.add('selected');
    details.replaceChildren(...detailsOf(data, crossings[index], links));
  };
  rows.forEach((row, index) => (row.onclick = () => select(index)));
  if (rows.length > 0) select(0);
  else details.append(note('No signal passes between unrelated clocks.'));

  const heads = domains.map(({ name, frequency }) =>
    element(
      'div',
      '',
      element(
        'div',
        'domain',
        element('b', '', name),
        element('small', '', frequency ?? (name === 'async' ? 'no clock' : 'clock')),
      ),
    ),
  );
  const lanes = element('div', 'lanes', element('div', 'heads', heads), element('div', 'arrows', rows));
  lanes.style.setProperty('--domains', String(Math.max(1, domains.length)));

  const filter = searchBox('Filter crossings', (matches) =>
    rows.forEach((row, index) => (row.hidden = matches?.(`${row.title} ${crossings[index].form}`) === false)),
  );
  const verdicts = [...new Set(crossings.map(({ verdict }) => verdict))];
  const legend = verdicts.map((verdict) =>
    badge(verdict, `${crossings.filter((each) => each.verdict === verdict).length} ${verdict}`),
  );
  return section(
    'crossings',
    'Clocks and crossings',
    element(
      'div',
      'split card',
      element('div', 'diagram', element('div', 'toolbar', filter, legend), element('div', 'scroller', lanes)),
      details,
    ),
  );
}
