import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'vite';
import { expect, onTestFinished, test } from 'vitest';
import { launchChromium } from '../support/chromium.js';
import { ROOT, scratchDirectory } from '../support/paths.js';
import { serveDirectory } from '../support/serve.js';
import { classic, clean, netcdf4, open } from './files.js';

const READER = `
import { blobSource } from ${JSON.stringify(join(ROOT, 'src/io/byte-source.ts'))};
import { openVelocity } from ${JSON.stringify(join(ROOT, 'src/io/velocity/index.ts'))};

async function read(blob) {
  const source = blobSource(blob, 'a.nc');
  try {
    const { grid } = await openVelocity([source]);
    return { pairs: [...(await grid.record(grid.times.length - 1))], inPieces: 'readSync' in source };
  } catch (error) {
    return { message: error.message };
  }
}
if ('document' in self) self.read = read;
else self.onmessage = async ({ data }) => postMessage(await read(data));
`;

test('every format is read from a Blob in Chromium, on the page and in a worker', async () => {
  const root = scratchDirectory();
  writeFileSync(join(root, 'reader.js'), READER);
  const lib = { entry: join(root, 'reader.js'), formats: ['es'], fileName: () => 'reader.js' };
  await build({ configFile: false, root, logLevel: 'silent', build: { lib, minify: false } });
  writeFileSync(join(root, 'dist/index.html'), '<script type="module" src="reader.js"></script>');
  const site = await serveDirectory(join(root, 'dist'));
  onTestFinished(site.close);
  const browser = await launchChromium({ webgpu: false });
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  await page.goto(site.url);
  const worker = await page.evaluateHandle(() => new Worker('reader.js', { type: 'module' }));
  const inBrowser = (bytes) =>
    worker.evaluate(
      async (thread, list) => {
        const blob = new Blob([Uint8Array.from(list)]);
        const answer = new Promise((resolve, reject) => Object.assign(thread, { onmessage: resolve, onerror: reject }));
        thread.postMessage(blob);
        return [await self.read(blob), (await answer).data];
      },
      [...bytes],
    );

  const header = { parameterCategory: 2, nx: 2, ny: 2, lo1: 0, la1: 1, dx: 1, dy: 1 };
  const grib = [2, 3].map((parameterNumber) => ({
    header: { ...header, parameterNumber },
    data: [1, 2, 3, parameterNumber],
  }));
  for (const bytes of [classic(clean()), netcdf4(clean()), Buffer.from(JSON.stringify(grib))]) {
    const { grid } = await open(bytes);
    const pairs = [...(await grid.record(grid.times.length - 1))];
    expect(await inBrowser(bytes)).toEqual([
      { pairs, inPieces: false },
      { pairs, inPieces: true },
    ]);
  }
  for (const { message } of await inBrowser(netcdf4(clean()).subarray(0, 3000)))
    expect(message).toMatch(/a\.nc is truncated/);
});
