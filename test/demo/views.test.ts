import { type ChildProcess, spawn } from 'node:child_process';
import { stripVTControlCharacters } from 'node:util';
import { interpolateViridis } from 'd3-scale-chromatic';
import type { Browser, Page } from 'playwright-core';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { launchChromium } from '../support/chromium.js';
import { ROOT } from '../support/paths.js';
import { csvRows, download, dropFile, look, PATIENT, press, SAMPLE_LINKS, status, type, visit } from './page.js';

// These run against `npm run demo`. The transport tests run against the static site.
let server: ChildProcess;
let url: string;
let browser: Browser;

beforeAll(async () => {
  const env = { ...process.env, NODE_ENV: 'development' };
  server = spawn('npm', ['run', 'demo', '--', '--host', '127.0.0.1', '--port', '0'], {
    cwd: ROOT,
    env,
    detached: true,
  });
  url = await new Promise((resolve, reject) => {
    let output = '';
    server.on('exit', () => reject(new Error(`The server ended:\n${output}`)));
    for (const stream of [server.stdout, server.stderr]) {
      stream?.on('data', (text) => {
        output += stripVTControlCharacters(String(text));
        const address = /http:\/\/127\.0\.0\.1:\d+\//.exec(output);
        if (address) resolve(address[0]);
      });
    }
  });
  browser = await launchChromium();
});

afterAll(async () => {
  await browser?.close();
  // npm does not pass signals on, so its whole process group is ended.
  if (server.pid && server.exitCode === null) process.kill(-server.pid);
});

async function tableRow(page: Page, name: string) {
  const row = page.getByRole('row').filter({ has: page.getByRole('rowheader', { name, exact: true }) });
  await row.waitFor();
  return (await row.getByRole('cell').allTextContents()).map(Number);
}

/** A 9 by 9 grid. `plane` is linear, and `spiked` is the same but for 1 more at the centre. */
function wellsTable() {
  const rows = Array.from({ length: 81 }, (_, i) => {
    const [east, north] = [i % 9, Math.floor(i / 9)];
    return `well ${i};${east};${north};${east + 2 * north};${east + 2 * north + Number(i === 40)}`;
  });
  return Buffer.from(['name;x;y;<b>plane</b>;spiked', ...rows, 'dry;3,5;3,5;NA;NA'].join('\r\n'));
}

it('fits a dropped table on WebGPU, and finds its outlier by leaving it out', async () => {
  const page = await visit(browser, url + SAMPLE_LINKS.interpolation.link);
  await status(page).toBe('300 sites, cubic, global, webgpu');

  await dropFile(page, 'wells.csv', wellsTable());
  await status(page).toBe('81 sites, cubic, global, webgpu');
  expect(await page.getByRole('list', { name: 'Notices' }).textContent()).toContain('row 83');
  expect(await page.locator('b').count()).toBe(0);
  await page.getByRole('checkbox', { name: 'Sites' }).uncheck();
  await page.getByRole('checkbox', { name: 'Errors' }).uncheck();
  const picture = await look(page);
  expect(await page.locator('canvas').first().getAttribute('data-renderer')).toBe('webgpu');
  for (const [x, y] of [
    [0.1, 0.1],
    [0.9, 0.2],
    [0.3, 0.8],
  ]) {
    expect(Math.abs(picture.level(x, y, interpolateViridis) - (x + 2 * y) / 3)).toBeLessThan(0.012);
  }
  const misfits = csvRows(await download(page, 'surface.csv')).map(([x, y, value]) => Math.abs(value - x - 2 * y));
  expect(misfits).toHaveLength(256 * 256);
  expect(misfits.every((misfit) => misfit < 24e-4)).toBe(true);

  await page.getByLabel('Value').selectOption('spiked');
  await page.getByLabel('Kernel', { exact: true }).selectOption('thin_plate_spline');
  await status(page).toBe('81 sites, thin_plate_spline, global, webgpu');
  await expect.poll(() => tableRow(page, 'Largest error'), PATIENT).toEqual([1]);
  const errors = csvRows(await download(page, 'errors.csv'));
  expect(errors[40]).toEqual([4, 4, 13, expect.closeTo(1, 8)]);

  await type(page, 'Smoothing', 'lots');
  await page.getByText('Give a number or “auto”.').waitFor();
  await dropFile(page, 'notes.txt', Buffer.from('a,b\n1,2\n3,4\n'));
  await page.getByText('notes.txt has 2 columns of numbers').waitFor();
});

it('draws the Fourier curves that the closed forms give, and follows its sliders', async () => {
  const page = await visit(browser, url + SAMPLE_LINKS.fourier.link);
  const expectClosedForms = async (h: number) => {
    const rounded = (value: number) => Number(value.toPrecision(2));
    const [linear, cubic] = [1 - Math.sin(h) / h, 1 - (3 * Math.sin(h)) / (2 + Math.cos(h)) / h].map(rounded);
    await expect
      .poll(async () => (await tableRow(page, 'Linear')).slice(0, 2), PATIENT)
      .toEqual([rounded(1 - Math.cos(h / 2)), linear]);
    expect((await tableRow(page, 'Cubic'))[1]).toBe(cubic);
  };
  await expectClosedForms(1.5);
  expect((await tableRow(page, 'Linear'))[2]).toBeCloseTo(Math.PI / Math.acos(0.99), 1);

  // Centred differences draw hf = sin(omega h). The curve's own ends give the scale, as both axes run to pi.
  const plot = page.getByRole('figure').filter({ hasText: 'Modified wavenumber' });
  const pointsOf = async (selector: string) =>
    ((await plot.locator(selector).first().getAttribute('d')) ?? '')
      .split(/[ML]/)
      .slice(1)
      .map((pair) => pair.split(',').map(Number));
  const [[left, bottom], [right, top]] = await pointsOf('[aria-label=line] path');
  const curve = await pointsOf('[aria-description="Differences, order 2"] path');
  expect(curve.length).toBeGreaterThan(50);
  for (const [x, y] of curve) {
    expect((Math.PI * (bottom - y)) / (bottom - top)).toBeCloseTo(Math.sin((Math.PI * (x - left)) / (right - left)), 3);
  }

  await page.getByRole('slider', { name: 'Spacing h' }).press('End');
  await expectClosedForms(3.1);
  await page.getByRole('slider', { name: 'Epsilon' }).press('Home');
  // A flat Gaussian passes only the wave and its nearest alias, in the ratio of its transform at the two.
  const alias = Math.exp((1 - ((2 * Math.PI) / 3.1 - 1) ** 2) / (4 * 0.1 ** 2));
  await expect
    .poll(async () => (await tableRow(page, 'Gaussian'))[0], PATIENT)
    .toBeCloseTo((2 * alias) / (1 + alias), 2);
  expect((await download(page, 'wavenumber.svg')).toString()).toMatch(/^<svg.*Gaussian/s);

  await press(page, 'Transport');
  await status(page).toMatch(/^step [1-9]/);
});
