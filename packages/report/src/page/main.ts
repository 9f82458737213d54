import { crossingsSection } from './crossings.js';
import type { PageData, Waveform } from './data.js';
import { counted, element, note, section } from './dom.js';
import { badge, findingsSection } from './findings.js';
import { mtbfSection } from './mtbf.js';
import { hierarchySection, resourcesSection } from './structure.js';
import { Viewer } from './waveform/viewer.js';

const embedded = (id: string): string => document.getElementById(id)?.textContent ?? '';

async function unpack(base64: string): Promise<Waveform> {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length).map((_, index) => text.charCodeAt(index));
  return (await new Response(
    new Blob([bytes]).stream().pipeThrough(new DecompressionStream('gzip')),
  ).json()) as Waveform;
}

function banner(
  { name, domains, crossings, findings, failure }: PageData,
  sections: readonly HTMLElement[],
): HTMLElement {
  const [errors, warnings] = ['error', 'warning'].map(
    (wanted) => findings.filter(({ verdict }) => verdict === wanted).length,
  );
  const clocks = domains.filter((domain) => domain.name !== 'async').length;
  const links = sections.map(({ id }) =>
    Object.assign(element('a', '', id === 'mtbf' ? 'MTBF' : id[0].toUpperCase() + id.slice(1)), { href: `#${id}` }),
  );
  return element(
    'header',
    'banner',
    element('h1', '', name),
    failure && badge('error', 'run failed'),
    errors > 0 ? badge('error', counted(errors, 'error')) : badge('safe', 'no crossing errors'),
    warnings > 0 && badge('warning', counted(warnings, 'warning')),
    element('span', 'note', `${counted(clocks, 'clock')}, ${counted(crossings.length, 'crossing')}`),
    element('nav', '', links),
  );
}

const data = JSON.parse(embedded('design')) as PageData;
const changes = embedded('changes');
const status = note(changes === '' ? 'Nothing was simulated. Export a testbench, or give --cycles.' : 'Loading …');
const waveform = section('waveform', 'Waveform', status);
let viewer: Viewer | undefined;

function showSignals(paths: readonly string[]): void {
  viewer?.pin(paths);
  waveform.scrollIntoView();
}

const sourcesOf = (path: string): string[] =>
  data.crossings.filter(({ to }) => to.name === path).map(({ from }) => from.name);

const crossings = crossingsSection(data, changes === '' ? {} : { showSignals });
const failure = data.failure && section('failure', 'Failure', element('pre', 'card failure', data.failure.message));
const upper = failure
  ? [failure, waveform, crossings, findingsSection(data), mtbfSection(data)]
  : [crossings, waveform, findingsSection(data), mtbfSection(data)];
const lower = [hierarchySection(data), resourcesSection(data)];
document.body.append(banner(data, [...upper, ...lower]), element('main', '', upper, element('div', 'pair', lower)));

if (changes !== '') {
  unpack(changes).then(
    (recorded) => {
      viewer = new Viewer(recorded, data.failure && (data.failure.time ?? recorded.end), sourcesOf);
      status.replaceWith(viewer.root);
    },
    (error: unknown) => (status.textContent = `The waveform cannot be read: ${String(error)}`),
  );
}
