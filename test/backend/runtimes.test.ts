import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Browser } from 'playwright-core';
import { build } from 'vite';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { createInterpolator } from '../../src/interpolate/index.js';
import { launchChromium } from '../support/chromium.js';
import { builtDirectory } from '../support/command.js';
import { ROOT, scratchDirectory } from '../support/paths.js';
import { run, runDeno } from '../support/process.js';
import { serveDirectory } from '../support/serve.js';
import { interpolate } from './program.js';
import { largestDifference } from './reference.js';

const directory = scratchDirectory();
let imports: string;
let here: Awaited<ReturnType<typeof interpolate>>;

beforeAll(async () => {
  // The pool starts one worker for each core, and none on a machine with a single core.
  imports = `import { interpolate, workers } from ${JSON.stringify(join(ROOT, 'test/backend/program.js'))};
    import { createInterpolator } from ${JSON.stringify(join(builtDirectory(), 'index.js'))};
    globalThis.navigator ??= {};
    Object.defineProperty(navigator, 'hardwareConcurrency', { value: 3 });`;
  here = await interpolate(createInterpolator, 'cpu');
});

function expectSameBits({ backend, bits, error }) {
  expect([backend, bits]).toEqual(['cpu', here.bits]);
  expect(error).toBeLessThan(2e-3);
}

function expectFromShader({ backend, redone, first }) {
  expect(backend).toBe('webgpu');
  expect(redone).toBeLessThan(50);
  expect(largestDifference(first, here.first)).toBeLessThan(1e-6);
  expect(largestDifference(first, here.first)).toBeGreaterThan(1e-10);
}

test.each(['node', 'deno'])(
  'under %s the built package uses workers and shaders, and lets the process end',
  async (runtime) => {
    const script = join(directory, `${runtime}.mjs`);
    const body = `import { writeFileSync } from 'node:fs';
    const onGpu = await interpolate(createInterpolator, 'webgpu');
    const onCpu = await interpolate(createInterpolator, 'cpu');
    process.on('exit', () => writeFileSync(1, JSON.stringify(workers)));
    writeFileSync(process.argv[2], JSON.stringify({ onGpu, onCpu }));`;
    writeFileSync(script, imports + body);
    const output = join(directory, `${runtime}.json`);
    const { status, stdout, stderr } = await (runtime === 'deno'
      ? runDeno(script, [output])
      : run(process.execPath, [script, output]));
    expect(status, stderr).toBe(0);
    const { onGpu, onCpu } = JSON.parse(readFileSync(output, 'utf8'));
    expectFromShader(onGpu);
    expectSameBits(onCpu);
    // Had the workers kept the process alive, the pool would have come to stop them as idle.
    const workers = JSON.parse(stdout);
    expect(workers).toMatchObject({ started: 3, stopped: 0 });
    expect(workers.answers).toBeGreaterThan(3);
  },
);

describe('in a minified browser bundle', () => {
  let browser: Browser;
  let site: Awaited<ReturnType<typeof serveDirectory>>;

  beforeAll(async () => {
    writeFileSync(join(directory, 'index.html'), '<script type="module" src="./page.js"></script>');
    writeFileSync(
      join(directory, 'page.js'),
      `${imports}
      globalThis.report = async (backend) => ({ ...(await interpolate(createInterpolator, backend)), workers });`,
    );
    await build({ configFile: false, root: directory, logLevel: 'silent', build: { outDir: 'site' } });
    site = await serveDirectory(join(directory, 'site'));
    browser = await launchChromium();
  });
  afterAll(() => Promise.all([browser?.close(), site?.close()]));

  async function report(backend, headers = {}) {
    const page = await browser.newPage();
    await page.route(site.url, (route) => route.fulfill({ path: join(directory, 'site/index.html'), headers }));
    await page.goto(site.url);
    const result = {
      ...(await page.evaluate(`report('${backend}')`)),
      isolated: await page.evaluate('crossOriginIsolated'),
    };
    await page.close();
    return result;
  }

  test.each([
    ['copy the data on a plain page', {}],
    [
      'share it on an isolated page',
      { 'Cross-Origin-Opener-Policy': 'same-origin', 'Cross-Origin-Embedder-Policy': 'require-corp' },
    ],
  ])('workers %s', async (_, headers) => {
    const result = await report('cpu', headers);
    expectSameBits(result);
    expect(result.isolated).toBe('Cross-Origin-Opener-Policy' in headers);
    expect(result.workers.answers).toBeGreaterThan(3);
  });

  test('a page that forbids workers gets the same answer without them', async () => {
    const result = await report('cpu', { 'Content-Security-Policy': "worker-src 'none'" });
    expectSameBits(result);
    expect(result.workers.answers).toBe(0);
  });

  test('the shaders agree with the CPU', async () => expectFromShader(await report('webgpu')));
});
