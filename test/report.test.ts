import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import {
  Bool,
  Domain,
  Input,
  instance,
  Module,
  Output,
  Reg,
  RegNext,
  SInt,
  stateMachine,
  UInt,
  waive,
  withDomain,
} from 'plesio';
import { crossPulse, synchronize } from 'plesio/lib';
import { toReport } from 'plesio/report';
import { simulate } from 'plesio/sim';
import { importVerilog } from 'plesio/toolchain';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { Counter } from '../examples/counter.js';
import { openBrowser } from './support/browser.js';
import { lacks, makeFolder } from './support/tools.js';

const folder = makeFolder();
afterAll(() => rmSync(folder, { recursive: true }));

const Mixed = Module(
  'Mixed',
  {
    a: Domain({ go: Input(Bool), level: Input(SInt(8)) }, { frequency: '100MHz' }),
    b: Domain({ y: Output(UInt(8)), z: Output(Bool) }),
  },
  ({ a, b }) => {
    const counter = instance(Counter(), { domain: a });
    counter.enable.set(true);
    b.y.set(synchronize(counter.count, { domain: b }));
    const quiet = Reg(Bool, { domain: a, reset: false });
    quiet.set(a.level.lt(0));
    withDomain(a, () => stateMachine({ waiting: (goto) => goto('running'), running: () => undefined }));
    const taken = RegNext(quiet, { domain: b });
    waive('unsynchronized', { from: quiet, to: taken, reason: 'it is <b>static</b>' });
    b.z.set(taken.xor(crossPulse(a.go, { from: a, to: b })));
  },
);

describe.skipIf(lacks('chromium'))('in a browser', () => {
  let browser, html, events;
  beforeAll(async () => {
    browser = await openBrowser();
    const vcd = join(folder, 'mixed.vcd');
    events = await simulate(Mixed, { clocks: { a: '10ns', b: '10.1ns' }, seed: 1, vcd }, async ({ a }, sim) => {
      a.level.set(-3);
      await sim.wait(`${2_000_000_000n - sim.now}fs`);
      return sim.metastableEvents();
    });
    html = toReport(Mixed, { vcd, resources: { target: 'ice40', cells: { SB_LUT4: 12, SB_DFF: 30 } } });
  });
  afterAll(() => browser.close());

  /** The page must raise no error and ask for no other file. */
  async function open(text) {
    const url = pathToFileURL(join(folder, 'page.html'));
    writeFileSync(url, text);
    const page = await browser.newPage({ offline: true, viewport: { width: 1280, height: 1400 } });
    const complaints = [];
    page.on('pageerror', (error) => complaints.push(error)).on('console', (message) => complaints.push(message.text()));
    page.on('request', (request) => request.url() === url.href || complaints.push(request.url()));
    onTestFinished(async () => {
      await page.close();
      expect(complaints).toEqual([]);
    });
    await page.goto(url.href);
    const textsOf = (selector) => expect.poll(() => page.locator(selector).allTextContents(), { timeout: 30_000 });
    return { page, textsOf, press: (name) => page.getByRole('button', { name }).click() };
  }

  test('each crossing has the colour of its verdict, and a click shows its path and source', async () => {
    const { page, textsOf } = await open(html);
    await textsOf('.domain').toEqual(['a100 MHz', 'bclock']);
    const colours = await page
      .locator('.arrow')
      .evaluateAll((arrows) => arrows.map((each) => globalThis.getComputedStyle(each).borderBottomColor));
    expect([colours.length, new Set(colours).size]).toEqual([5, 3]);
    await textsOf('.details .finding code').toEqual(['multi-bit']);

    await page.locator('.crossing.waived').click();
    await textsOf('.details .node code').toEqual(['quiet', 'taken']);
    await textsOf('.details .here').toEqual([
      expect.stringContaining('const quiet = Reg'),
      expect.stringContaining('const taken = RegNext'),
    ]);
    await textsOf('.details .finding p').toContain('Waived: it is <b>static</b>');

    await page.getByRole('button', { name: 'Show both ends' }).click();
    await textsOf('.signal .name').toSatisfy((names) => names[0] === 'quiet' && names[1] === 'taken');
    await page.getByPlaceholder('Filter crossings').fill('reset');
    expect(await page.locator('.crossing:visible').count()).toBe(2);
  });

  test('findings, hierarchy and resources are listed', async () => {
    const { page, textsOf } = await open(html);
    await textsOf('#findings header').toEqual(['errormulti-bit', 'waivedunsynchronized']);
    await textsOf('#resources .entry').toEqual(['Cells for ice4042', 'SB_DFF30', 'SB_LUT412']);
    await textsOf('#hierarchy .instance small').not.toContain('ResetBridge');
    await page.locator('#hierarchy summary', { hasText: 'PulseCrossing' }).click();
    await textsOf('#hierarchy .instance small').toContain('ResetBridge');
  });

  test('the MTBF is given worst first, and only from stated constants', async () => {
    const { textsOf } = await open(html);
    await textsOf('#mtbf p').toEqual([expect.stringContaining("state the device's constants")]);
    const device = { tau: '500ps', window: '100ps', setup: '2.5ns', worstCase: { tau: '600ps' } };
    const mtbf = { ...device, years: 1, changeRates: { 'counter.count': '1MHz' } };
    const rated = await open(toReport(Mixed, { clocks: { b: '50MHz' }, mtbf }));
    // exp(17.5 / 0.5) / (0.1 ns × 50 MHz × 100 MHz) is 100.6 years, and each bit of the count has a hundred times that.
    await rated.textsOf('#mtbf .chain .figure:nth-child(4)').toEqual(['101 years', ...Array(8).fill('10100 years')]);
    await rated
      .textsOf('#mtbf .summary')
      .toEqual([expect.stringMatching(/93.1 years, and 99.\d days in the worst case/)]);
    await rated.textsOf('#mtbf .badge.error').toEqual(['MISSES 1 year']);
    await rated
      .textsOf('#mtbf .note')
      .toContain(
        'The constants are as stated: tau 500 ps and window 100 ps, and in the worst case tau 600 ps and window 100 ps.',
      );
  });

  test('the waveform zooms, and has a cursor, search, radix and state names', async () => {
    const { page, textsOf, press } = await open(html);
    const picture = () => page.locator('canvas').evaluate((canvas) => canvas.toDataURL());
    await press('Show the whole run');
    await textsOf('.span').toEqual(['2.08 µs']);
    const whole = await picture();
    await press('Zoom in');
    await textsOf('.span').toEqual(['1.04 µs']);
    expect(await picture()).not.toBe(whole);

    const search = page.getByPlaceholder('Search all signals');
    await search.fill('COUNTER count');
    await textsOf('.signal .name').toContain('counter.count');
    await search.fill('a_level');
    await textsOf('.signal .name').toEqual(['a_level']);
    await page.locator('canvas').click({ position: { x: 400, y: 38 } });
    await textsOf('.value').toEqual(['fd']);
    await page.keyboard.press('ArrowLeft');
    await textsOf('.cursor').toEqual(['40.4 ns']);
    for (const [radix, value] of [
      ['decimal', '-3'],
      ['binary', '11111101'],
    ]) {
      await page.getByLabel('Radix').selectOption(radix);
      await textsOf('.value').toEqual([value]);
    }
    await page.locator('.value').click();
    await textsOf('.value').toEqual(['fd']);

    await search.fill('state');
    await textsOf('.value').toEqual(['waiting']);
  });

  test('every metastable event is marked', async () => {
    const { page, textsOf, press } = await open(html);
    await textsOf('.events').toEqual([`${events.length} metastable events`]);
    await press('Next metastable event');
    await textsOf('.cursor').toEqual([`${Number(events[0].time) / 1e6} ns`]);
    await textsOf('.signal.selected .name').toEqual([events[0].register]);
    const hasMark = await page.locator('canvas').evaluate((canvas) => {
      const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
      return new Uint32Array(data.buffer).includes(0xff0c59e8);
    });
    expect(hasMark).toBe(true);
  });

  test('a signal named </script> stays text, and so does a failure', async () => {
    const [name, markup] = ['</script>', '<!--<img/src=x/onerror=alert(1)>'];
    const [file, vcd] = [join(folder, '<b>.v'), join(folder, 'names.vcd')];
    writeFileSync(
      file,
      `module top(input a, input b, output reg \\${markup} = 0);
      reg \\${name} = 0; // ${name}<script>alert(2)
      always @(posedge a) \\${name} <= ~\\${name} ;
      always @(posedge b) \\${markup} <= \\${name} ;
      endmodule`,
    );
    const design = await importVerilog(file);
    await simulate(design, { clocks: { a: '10ns', b: '7ns' }, vcd }, (_, sim) => sim.tick(9));
    const { page, textsOf } = await open(toReport(design, { vcd, failure: { message: name + markup } }));
    await textsOf('.details .node code').toEqual([name, markup]);
    await textsOf('pre.failure').toEqual([name + markup]);
    await page.getByPlaceholder('Search all signals').fill('</scr');
    await textsOf('.signal .name').toEqual([name]);
    expect([await page.locator('script').count(), await page.locator('img').count()]).toEqual([3, 0]);
  });

  test('with a million changes, a frame takes no more strokes than there are pixels', async () => {
    const vcd = join(folder, 'long.vcd');
    await simulate(Counter({ width: 20 }), { clock: '10ns', vcd }, (dut, sim) => {
      dut.enable.set(true);
      return sim.tick(350_000);
    });
    const { page, textsOf, press } = await open(toReport(Counter({ width: 20 }), { vcd }));
    await textsOf('.viewer > .note').toEqual([expect.stringMatching(/ 1,\d{3},\d{3} changes/)]);
    await page.evaluate(() => {
      const { prototype } = globalThis.CanvasRenderingContext2D;
      for (const method of ['stroke', 'fillRect']) {
        const original = prototype[method];
        prototype[method] = function (...args) {
          globalThis.strokes++;
          return original.apply(this, args);
        };
      }
    });
    for (const button of ['Show the whole run', ...Array(14).fill('Zoom in')]) {
      await page.evaluate(() => (globalThis.strokes = 0));
      await press(button);
      await expect.poll(() => page.evaluate(() => globalThis.strokes)).toBeGreaterThan(0);
      expect(await page.evaluate(() => globalThis.strokes)).toBeLessThan(2 * 1280);
    }
    await textsOf('.span').toEqual(['223 ns']);
  });
});
