import type { ChainRow, PageData } from './data.js';
import { button, element, grouped, note, section } from './dom.js';
import { badge } from './findings.js';

const PAGE = 100;

export function mtbfSection({ mtbf: { summary, chains, notes } }: PageData): HTMLElement {
  if (chains.length === 0) return section('mtbf', 'MTBF', note(summary));
  const hasWorstCase = chains.some(({ worstCase }) => worstCase !== '');
  const figures = (mtbf: string, worstCase: string, ...others: string[]): HTMLElement[] =>
    [...others, mtbf, ...(hasWorstCase ? [worstCase] : [])].map((text) => element('span', 'figure', text));
  const rowOf = ({ path, remarks, isFaulty, mtbf, worstCase, clocks, stages, slack }: ChainRow): HTMLElement =>
    element(
      'div',
      'entry chain',
      element(
        'span',
        '',
        element('code', '', path.replace(' -> ', ' → ')),
        ' ',
        element('small', '', clocks.replace(' -> ', ' → ')),
        ' ',
        (remarks !== '' || isFaulty) && badge(isFaulty ? 'error' : 'warning', remarks || 'timing failure'),
      ),
      figures(mtbf, worstCase, String(stages), slack),
    );

  const head = element(
    'div',
    'entry head',
    element('span', '', 'Chain, worst first'),
    figures('MTBF', 'Worst case', 'Stages', 'Time to settle'),
  );
  const list = element('div', '');
  const more = button('', 'Show more chains', showMore);
  function showMore(): void {
    list.append(...chains.slice(list.childElementCount, list.childElementCount + PAGE).map(rowOf));
    more.textContent = `${grouped(chains.length - list.childElementCount)} more …`;
    more.hidden = list.childElementCount === chains.length;
  }
  showMore();
  return section(
    'mtbf',
    'MTBF',
    element('p', 'summary', summary),
    element('div', 'card table', head, list, more),
    notes.map(note),
  );
}
