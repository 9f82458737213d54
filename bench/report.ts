import { statSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { openBrowser } from '../test/support/browser.js';
import { median, printTable, timed } from './benchmark.js';
import { runPlesioCommand } from './command.js';

const BUTTONS = ['Show the whole run', ...Array<string>(12).fill('Zoom in'), ...Array<string>(12).fill('Zoom out')];

/** How quickly the page opens and redraws, for a short run and one with over a million changes. */
export async function printReport(scratch: string): Promise<void> {
  const browser = await openBrowser();
  const rows = [['Changes', 'Megabytes', 'Seconds to open', 'Milliseconds to redraw (longest)']];
  try {
    for (const cycles of [1000, 100_000]) {
      const file = join(scratch, 'report.html');
      const inputs = ['--set', 'write_push_valid=1', '--set', 'read_pop_ready=1'];
      runPlesioCommand(
        ['report', 'lib:DualClockFifo', '--cycles', String(cycles), ...inputs, '--no-synth', '-o', file],
        scratch,
      );
      const page = await browser.newPage({ viewport: { width: 1280, height: 1400 } });
      const [, seconds] = await timed(() =>
        page.goto(pathToFileURL(file).href).then(() => page.waitForSelector('.cursor')),
      );
      const times: number[] = [];
      for (const title of BUTTONS) {
        // The page's own frame callback is queued between these two.
        const time = page.locator(`[title="${title}"]`).evaluate(async (button: HTMLElement) => {
          const start = new Promise<number>((resolve) => requestAnimationFrame(() => resolve(performance.now())));
          button.click();
          return (
            (await new Promise<number>((resolve) => requestAnimationFrame(() => resolve(performance.now())))) -
            (await start)
          );
        });
        times.push(await time);
      }
      const changes = /([\d,]+) changes/.exec((await page.textContent('.viewer > .note')) ?? '')?.[1];
      rows.push([
        changes ?? '',
        (statSync(file).size / 1e6).toFixed(1),
        seconds.toFixed(2),
        `${median(times).toFixed(1)} (${Math.max(...times).toFixed(1)})`,
      ]);
    }
  } finally {
    await browser.close();
  }
  console.log('The report in headless Chromium:\n');
  printTable(rows);
}
