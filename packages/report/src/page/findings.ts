import type { Excerpt, Finding, PageData, Verdict } from './data.js';
import { button, element, grouped, note, section } from './dom.js';

const PAGE = 50;

export const badge = (verdict: Verdict, text: string = verdict): HTMLElement =>
  element('span', `badge ${verdict}`, text);

export function excerptView({ place, firstLine, line, lines }: Excerpt): HTMLElement {
  const indent = Math.min(...lines.filter((text) => text.trim() !== '').map((text) => text.search(/\S/)));
  const rows = lines.map((text, index) =>
    element(
      'span',
      firstLine + index === line ? 'line here' : 'line',
      element('span', 'number', String(firstLine + index)),
      text.slice(indent),
    ),
  );
  return element('figure', 'excerpt', element('figcaption', '', place), rows.length > 0 && element('pre', '', rows));
}

export function findingView({ rule, verdict, message, hint, reason }: Finding, excerpt?: Excerpt): HTMLElement {
  return element(
    'article',
    `finding ${verdict}`,
    element('header', '', badge(verdict), element('code', '', rule)),
    element('p', '', message),
    excerpt && excerptView(excerpt),
    reason !== undefined && element('p', '', element('b', '', 'Waived: '), reason),
    reason === undefined && hint !== undefined && element('p', '', element('b', '', 'Fix: '), hint),
  );
}

export function findingsSection({ findings, excerpts }: PageData): HTMLElement {
  const list = element('div', 'findings');
  const more = button('', 'Show more findings', showMore);
  function showMore(): void {
    const shown = list.childElementCount;
    list.append(...findings.slice(shown, shown + PAGE).map((each) => findingView(each, excerpts[each.excerpt])));
    more.textContent = `${grouped(findings.length - list.childElementCount)} more …`;
    more.hidden = list.childElementCount === findings.length;
  }
  showMore();
  return section('findings', 'Findings', findings.length === 0 ? note('The check has found nothing.') : [list, more]);
}
