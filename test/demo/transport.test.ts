import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { interpolateViridis } from 'd3-scale-chromatic';
import { NetCDFReader } from 'netcdfjs';
import type { Browser, Page } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { decodeFragment, encodeFragment } from '../../demo/src/link.js';
import { encodeNetcdf } from '../../src/io/index.js';
import { launchChromium } from '../support/chromium.js';
import { ROOT, samplePath, scratchDirectory } from '../support/paths.js';
import { runOrThrow } from '../support/process.js';
import { type Site, serveDirectory } from '../support/serve.js';
import {
  csvRows,
  download,
  dropFile,
  look,
  PATIENT,
  Picture,
  press,
  reading,
  SAMPLE_LINKS,
  stage,
  status,
  type,
  visit,
} from './page.js';

const { link: SAMPLE_LINK, settings: SAMPLE } = SAMPLE_LINKS.transport;
const RTOFS = samplePath('velocity/wa_RTOFS_global.nc');
const LAND = [92, 94, 89];

let site: Site;
let url: string;
let browser: Browser;

beforeAll(async () => {
  const directory = scratchDirectory();
  const outDir = join(directory, 'some/path');
  await runOrThrow('npm', ['run', 'demo:build', '--', '--outDir', outDir], { env: { NODE_ENV: 'production' } });
  site = await serveDirectory(directory);
  url = `${site.url}some/path/`;
});

afterAll(() => site?.close());

function useBrowser(webgpu: boolean) {
  beforeAll(async () => {
    browser = await launchChromium({ webgpu });
  });
  afterAll(() => browser?.close());
}

async function linkTo(scenario: object, backend = 'cpu') {
  const settings = { ...SAMPLE, scenario: { ...SAMPLE.scenario, ...scenario }, paint: [] };
  return `${url}?backend=${backend}${await encodeFragment(settings)}`;
}

async function pauseAtStart(page: Page) {
  await status(page).toMatch(/^step \d/);
  await press(page, 'Step');
  await press(page, 'Reset');
  await status(page).toMatch(/^step 0, t = 0,/);
}

/** The sample's patch has drifted by (0.4, 0.2), and its stroke, painted half way through, by half of that. */
function expectSampleResult(picture: Picture) {
  const places = [
    [0.65, 0.7, 1],
    [0.75, 0.7, Math.exp(-0.5)],
    [0.65, 0.55, Math.exp(-1.125)],
    [0.25, 0.5, 0],
    [0.42, 0.2, 0.5],
    [0.42, 0.1, 0],
  ];
  for (const [x, y, value] of places)
    expect(Math.abs(picture.level(x, y, interpolateViridis) - value)).toBeLessThan(0.03);
}

/** A current of 1 m/s to the east, with a coast in the north-east. */
function coastFile() {
  const axis = (start: number) => Float64Array.from({ length: 21 }, (_, i) => start + i / 10);
  const component = (standard_name: string, speed: number) => ({
    dimensions: ['lat', 'lon'],
    data: Float32Array.from({ length: 441 }, (_, i) => (i % 21 > 14 && i / 21 > 15 ? -999 : speed)),
    attributes: { standard_name, units: 'm/s', _FillValue: -999 },
  });
  return encodeNetcdf({
    dimensions: { lat: 21, lon: 21 },
    variables: {
      lat: { dimensions: ['lat'], data: axis(-1), attributes: { units: 'degrees_north' } },
      lon: { dimensions: ['lon'], data: axis(10), attributes: { units: 'degrees_east' } },
      u: component('eastward_sea_water_velocity', 1),
      v: component('northward_sea_water_velocity', 0),
    },
  });
}

describe('with WebGPU', () => {
  useBrowser(true);

  it('follows a stored link to the right picture and files', async () => {
    const page = await visit(browser, url + SAMPLE_LINK);
    await status(page).toMatch(/^step 4, t = 1, [\d,]+ nodes, webgpu$/);
    expect(await page.locator('canvas').first().getAttribute('data-renderer')).toBe('webgpu');
    expectSampleResult(await look(page));
    expectSampleResult(new Picture(await download(page, 'field.png')));
    await page
      .locator('.profiler')
      .getByText(/^GPU: /)
      .first()
      .waitFor();

    expect(JSON.parse((await download(page, 'scenario.json')).toString())).toEqual(SAMPLE.scenario);
    const nodes = csvRows(await download(page, 'nodes.csv'));
    await status(page).toContain(` ${nodes.length.toLocaleString('en-US')} nodes`);
    // The patch, less its tail beyond the left side; then the stroke's shaft and its two ends.
    const mass = 0.02 * Math.PI * 0.9938 + 0.5 * (0.15 * 0.08 + 0.08 ** 2 * (Math.PI / 2 - 2 / Math.PI));
    const field = new NetCDFReader(await download(page, 'field.nc')).getDataVariable('u').flat() as number[];
    expect(field.reduce((sum, value) => sum + value) / field.length / mass).toBeCloseTo(1, 1);
    const shown = await reading(page, 'Mass');
    expect(Number(shown) / mass).toBeCloseTo(1, 1);
  });

  it('runs as soon as it opens, and obeys the keyboard', async () => {
    const page = await visit(browser, url);
    await status(page).toMatch(/^step [1-9]\d*, t = [\d.]+, \d+,\d{3} nodes, (cpu|webgpu)$/);
    await page.keyboard.press('Space');
    const step = Number(/\d+/.exec((await page.getByRole('status').first().textContent()) ?? ''));
    await page.keyboard.press('s');
    await status(page).toMatch(new RegExp(`^step ${step + 1},`));
    await page.keyboard.press('r');
    await status(page).toMatch(/^step 0, t = 0,/);

    const options = await page.getByLabel('Example').locator('option').count();
    expect(options).toBe(readdirSync(join(ROOT, 'examples')).filter((name) => name.endsWith('.json')).length);
    await page.getByLabel('Example').selectOption('drifting-gaussian');
    await expect.poll(() => page.url(), PATIENT).toBe(`${url}?example=drifting-gaussian`);
  });

  it('draws overlays, zooms, pans and orbits, and survives the loss of its devices', async () => {
    const page = await visit(browser, await linkTo({}), {}, () => {
      const { requestDevice } = GPUAdapter.prototype;
      GPUAdapter.prototype.requestDevice = async function (descriptor) {
        const device = await requestDevice.call(this, descriptor);
        addEventListener('lose', () => device.destroy());
        return device;
      };
    });
    await status(page).toMatch(/^step 4,/);
    const error = await reading(page, 'Error, relative L1');
    expect(Number.parseFloat(error ?? '')).toBeLessThan(2);
    const plain = await look(page);
    for (const name of ['Nodes', 'Voronoi', 'Indicator', 'Velocity']) {
      await page.getByRole('checkbox', { name }).check();
      await expect.poll(async () => (await look(page)).difference(plain), PATIENT).toBeGreaterThan(0.001);
      await page.getByRole('checkbox', { name }).uncheck();
    }

    // A wheel over the peak leaves it in place; four notches of 100 magnify by e^0.8.
    await stage(page).hover({ position: plain.place(0.65, 0.7) });
    await page.mouse.wheel(0, -400);
    await expect.poll(async () => (await look(page)).difference(plain), PATIENT).toBeGreaterThan(0.1);
    await stage(page).hover({ position: plain.place(0.65, 0.7 - 0.1 * Math.exp(0.8)) });
    const [value, x, y] = ((await page.locator('.probe').textContent()) ?? '').match(/[\d.]+/g)?.map(Number) ?? [];
    expect([value, x, y]).toEqual([expect.closeTo(Math.exp(-0.5), 1), expect.closeTo(0.65, 2), expect.closeTo(0.6, 2)]);
    await press(page, 'Fit the view');
    expect((await look(page)).difference(plain)).toBe(0);

    await page.getByRole('radio', { name: '3-D' }).check();
    await stage(page).focus();
    const surface = await look(page);
    expect(surface.difference(plain)).toBeGreaterThan(0.1);
    for (let i = 0; i < 3; i++) await page.keyboard.press('ArrowLeft');
    const turned = await look(page);
    expect(turned.difference(surface)).toBeGreaterThan(0.03);

    for (const renderer of ['webgpu', 'webgpu', 'webgpu', '2d']) {
      const canvas = await page.locator('canvas').first().elementHandle();
      await page.evaluate(() => dispatchEvent(new Event('lose')));
      await page.waitForFunction((old) => !old?.isConnected, canvas);
      expect(await page.locator('canvas').first().getAttribute('data-renderer')).toBe(renderer);
      expect((await look(page)).difference(turned) < 0.01 || renderer === '2d').toBe(true);
    }
  });

  it('shows a fault in its place, then runs the mended formula and paint again from the address bar', async () => {
    const page = await visit(browser, await linkTo({}));
    await pauseAtStart(page);
    await type(page, 'Velocity x', '0.4 + wind');
    await expect.poll(() => page.locator('.field-error:visible').textContent()).toContain('wind');
    expect(await page.locator('.field-error mark').textContent()).toBe('w');
    expect(await page.getByLabel('Velocity x').getAttribute('aria-invalid')).toBe('true');
    await type(page, 'Velocity x', '0');
    await type(page, 'Initial field', 'log(x - 0.5)');
    await expect.poll(() => page.getByLabel('Initial field').getAttribute('aria-invalid'), PATIENT).toBe('true');
    await type(page, 'Initial field', '0');
    await page.getByLabel('Kernel').selectOption('thin_plate_spline');
    await type(page, 'Node budget', '1500');
    await status(page).toMatch(/^step 0,/);
    await press(page, 'Step');
    await status(page).toMatch(/^step 1,/);

    const empty = await look(page);
    await stage(page).dragTo(stage(page), {
      sourcePosition: empty.place(0.3, 0.3),
      targetPosition: empty.place(0.7, 0.3),
    });
    await expect
      .poll(async () => (await look(page)).level(0.65, 0.3, interpolateViridis), PATIENT)
      .toBeGreaterThan(0.9);
    await press(page, 'Play');
    await status(page).toMatch(/^step 4,/);
    expect((await look(page)).level(0.5, 0.45, interpolateViridis)).toBeGreaterThan(0.9);
    const nodes = await download(page, 'nodes.csv');
    expect(csvRows(nodes).length).toBeLessThanOrEqual(1500);
    const summary = JSON.parse((await download(page, 'summary.json')).toString());
    expect(summary.scenario.interpolation.kernel).toBe('thin_plate_spline');

    const again = await visit(browser, page.url());
    await status(again).toMatch(/^step 4,/);
    expect((await download(again, 'nodes.csv')).equals(nodes)).toBe(true);
  });

  it('shows the coast of a dropped file, and carries a patch released by a click', async () => {
    const scenario = { domain: undefined, exact: undefined, velocity: { file: 'coast.nc' }, initial: '0' };
    const page = await visit(browser, await linkTo({ ...scenario, time: { end: 55_597, step: 14_000 } }, 'webgpu'));
    await status(page).toBe('waiting for coast.nc');
    await dropFile(page, 'coast.nc', coastFile());
    await pauseAtStart(page);
    const before = await look(page);
    expect(before.colour(0.9, 0.9)).toEqual(LAND);
    await stage(page).click({ position: before.place(0.3, 0.4) });
    await press(page, 'Play');
    await status(page).toMatch(/^step 4, t = 55597, .* webgpu$/);
    // 55,597 m is half a degree on the equator, and a quarter of the map.
    const after = await look(page);
    expect(after.level(0.55, 0.4, interpolateViridis)).toBeGreaterThan(0.9);
    expect(after.level(0.3, 0.4, interpolateViridis)).toBeLessThan(0.02);

    await dropFile(page, 'cut.nc', coastFile().subarray(0, 200));
    await expect.poll(() => page.locator('.message.error').textContent(), PATIENT).toContain('cut.nc');
  });

  it('runs a real ocean forecast from a bare drop', async ({ skip }) => {
    skip(!existsSync(RTOFS), `${RTOFS} is absent`);
    const page = await visit(browser, await linkTo({}));
    await status(page).toMatch(/^step/);
    await dropFile(page, 'rtofs.nc', readFileSync(RTOFS));
    await expect.poll(() => page.locator('time').textContent(), PATIENT).toMatch(/^2024-10-28 (?!03:00)/);
    await press(page, 'Pause');
    const picture = await look(page);
    // Vancouver Island, and the open Pacific.
    expect(picture.colour(0.75, 0.9)).toEqual(LAND);
    expect(picture.colour(0.1, 0.1)).not.toEqual(LAND);
    expect(await page.locator('.decisions').textContent()).toContain('water_u');
    expect(await decodeFragment(new URL(page.url()).hash)).toMatchObject({
      scenario: { velocity: { file: 'rtofs.nc' } },
    });
  });
});

describe('without WebGPU', () => {
  useBrowser(false);

  it('says so, and shows the same result from the CPU on a 2-D canvas', async () => {
    const page = await visit(browser, url + SAMPLE_LINK);
    await status(page).toMatch(/^step 4, t = 1, [\d,]+ nodes, cpu$/);
    await page.getByText('WebGPU is not available').waitFor();
    expect(await page.locator('canvas').first().getAttribute('data-renderer')).toBe('2d');
    expectSampleResult(await look(page));
  });

  it('names what is wrong with a link, and runs the first example in its place', async () => {
    const page = await visit(browser, `${url}?example=nonesuch`);
    await status(page).toMatch(/^step [1-9]/);
    expect(await page.locator('.message.error').textContent()).toMatch(/"nonesuch".*slotted-cylinder/);
    await page.goto(url + SAMPLE_LINK.slice(0, -20));
    await status(page).toMatch(/^step [1-9]/);
    expect(await page.locator('.message.error').textContent()).toContain('cut short');
  });

  it('fits a phone in every view, and paints at a touch', async () => {
    const phone = { viewport: { width: 360, height: 740 }, isMobile: true, hasTouch: true };
    const page = await visit(browser, await linkTo({}), phone);
    await pauseAtStart(page);
    const player = await page.getByRole('button', { name: 'Play' }).boundingBox();
    expect((player?.y ?? Infinity) + (player?.height ?? 0)).toBeLessThan(740);
    await stage(page).tap({ position: (await look(page)).place(0.7, 0.3) });
    await expect.poll(async () => (await look(page)).level(0.7, 0.3, interpolateViridis), PATIENT).toBeGreaterThan(0.8);
    for (const [view, ready] of [
      ['Interpolation', /^RMS/],
      ['Fourier', /nodes a wave$/],
      ['Transport', /^step/],
    ] as const) {
      await press(page, view);
      await page.getByText(ready).first().waitFor();
      expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
    }
  });
});
