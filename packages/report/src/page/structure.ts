import type { Module, PageData } from './data.js';
import { element, grouped, note, section } from './dom.js';

const columns = (
  tag: 'div' | 'summary',
  className: string,
  first: HTMLElement,
  others: readonly string[],
): HTMLElement =>
  element(
    tag,
    `entry ${className}`,
    first,
    others.map((text) => element('span', 'figure', text)),
  );

/** Children are made when their parent is opened, since a few modules can stand for millions of instances. */
function instanceView(modules: readonly Module[], name: string, module: Module, depth: number): HTMLElement {
  const label = element('span', 'instance', element('code', '', name), depth > 0 && element('small', '', module.name));
  label.style.marginLeft = `${depth}rem`;
  const figures = [module.flipFlops, module.memoryBits, module.operators].map(grouped);
  if (module.instances.length === 0) return columns('div', '', label, figures);
  const details = element('details', '', columns('summary', '', label, figures));
  const fill = (): void => {
    if (details.childElementCount > 1) return;
    for (const [child, index] of module.instances)
      details.append(instanceView(modules, child, modules[index], depth + 1));
  };
  details.ontoggle = fill;
  details.open = depth === 0;
  if (details.open) fill();
  return details;
}

export function hierarchySection({ modules }: PageData): HTMLElement {
  const top = modules[modules.length - 1];
  const head = columns('div', 'head', element('span', '', 'Instance'), ['Flip-flops', 'Memory bits', 'Operators']);
  return section(
    'hierarchy',
    'Hierarchy',
    element('div', 'card table', head, instanceView(modules, top.name, top, 0)),
    note('As written, before synthesis. Registers that only assertions read are counted too.'),
  );
}

export function resourcesSection({ resources }: PageData): HTMLElement {
  if (!resources) return section('resources', 'Resources', note('The design was not synthesised for this page.'));
  const cells = Object.entries(resources.cells).sort(([, a], [, b]) => b - a);
  const rows = cells.map(([type, count]) => {
    const bar = element('span', 'bar');
    bar.style.width = `${(100 * count) / cells[0][1]}%`;
    return element(
      'div',
      'entry',
      element('code', 'type', type),
      element('span', 'gauge', bar),
      element('span', 'figure', grouped(count)),
    );
  });
  const total = cells.reduce((sum, [, count]) => sum + count, 0);
  const head = columns('div', 'head', element('span', '', `Cells for ${resources.target}`), [grouped(total)]);
  return section('resources', 'Resources', element('div', 'card table', head, rows));
}
