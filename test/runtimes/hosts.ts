import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'vite';
import { launchChromium } from '../support/chromium.js';
import { builtDirectory } from '../support/command.js';
import { currentsFile } from '../support/currents.js';
import { ROOT, scratchDirectory } from '../support/paths.js';
import { runDeno } from '../support/process.js';
import { serveDirectory } from '../support/serve.js';
import { type Outcome, type Request, runCase } from './cases.js';

/** By the name of the case. One that threw has only `error`. */
export type Results = Record<string, Outcome & { error?: string }>;

const HERE = join(ROOT, 'test/runtimes');
const request = (backend: Request['backend']): Request => ({ backend, currents: [...currentsFile()] });
const libraryPath = () => join(builtDirectory(), 'index.js');

export async function onCpuInNode(name: string): Promise<Outcome> {
  return runCase(await import('../../src/index.js'), name, request('cpu'));
}

export async function inDeno(names: string[], backend: Request['backend']): Promise<Results> {
  const args = [pathToFileURL(libraryPath()).href, ...names];
  const input = JSON.stringify(request(backend));
  const { status, stdout, stderr } = await runDeno(join(HERE, 'deno-main.ts'), args, { input });
  if (status !== 0) throw new Error(`Deno exited with ${status}:\n${stderr}`);
  return JSON.parse(stdout);
}

async function buildPage(): Promise<string> {
  const root = scratchDirectory();
  const script = `import * as library from ${JSON.stringify(libraryPath())};
    import { runCase } from ${JSON.stringify(join(HERE, 'cases.ts'))};
    globalThis.runCase = (name, request) => runCase(library, name, request).catch((error) => ({ error: String(error) }));`;
  writeFileSync(join(root, 'index.html'), `<script type="module">${script}</script>`);
  await build({ configFile: false, root, logLevel: 'error', build: { minify: false } });
  return join(root, 'dist');
}

let page: Promise<string> | undefined;

export async function inChromium(names: string[], backend: Request['backend'], webgpu = true): Promise<Results> {
  page ??= buildPage();
  const site = await serveDirectory(await page);
  const browser = await launchChromium({ webgpu });
  try {
    const tab = await browser.newPage();
    await tab.goto(site.url);
    const results: Results = {};
    for (const name of names) {
      results[name] = await tab.evaluate((args) => globalThis.runCase(...args), [name, request(backend)]);
    }
    return results;
  } finally {
    await browser.close();
    await site.close();
  }
}
