import { setTimeout as sleep } from 'node:timers/promises';
import { chromium } from 'playwright-core';
import { preview } from 'vite';
import { findChromium } from '../test/support/find-chromium.js';
import { inCheckout, outputOf } from './program.js';

/** Runs each job in a process of its own, so that none finds code compiled or memory taken by another. */
export interface Runtime {
  readonly version: string;
  run(request: string, seconds: number): Promise<string>;
  close?(): Promise<void>;
}

const JOB_PROCESS = inCheckout('.cache/bench/programs/job-process.js');
const PAGE = inCheckout('.cache/bench/page');

/** These let a headless browser use the machine's GPU, and SwiftShader if there is none. */
const CHROMIUM_FLAGS = ['--enable-unsafe-webgpu', '--enable-gpu', '--enable-features=Vulkan', '--ignore-gpu-blocklist'];

async function node(): Promise<Runtime> {
  return {
    version: `Node ${(await outputOf('node', ['--version'])).trim().slice(1)}`,
    run: (request, seconds) => outputOf('node', [JOB_PROCESS, request], seconds),
  };
}

async function deno(): Promise<Runtime> {
  const program = inCheckout('node_modules/.bin/deno');
  return {
    version: `Deno ${(await outputOf(program, ['--version'])).split(' ')[1]}`,
    run: (request, seconds) => outputOf(program, ['run', '-A', '--no-lock', JOB_PROCESS, request], seconds),
  };
}

async function browser(): Promise<Runtime> {
  const launch = () => chromium.launch({ executablePath: findChromium(), args: CHROMIUM_FLAGS });
  const probe = await launch();
  await probe.close();
  // WebGPU needs a secure context, which a page on the loopback address is.
  const server = await preview({
    configFile: false,
    logLevel: 'silent',
    build: { outDir: PAGE },
    preview: { host: '127.0.0.1', port: 0 },
  });
  return {
    version: `Chromium ${probe.version()}`,
    async run(request, seconds) {
      const instance = await launch();
      try {
        const page = await instance.newPage();
        await page.goto(server.resolvedUrls?.local[0] ?? '');
        const late = sleep(1000 * seconds, new Error(`stopped after ${seconds} s`), { ref: false });
        const outcome = await Promise.race([page.evaluate<string>(`runJob(${JSON.stringify(request)})`), late]);
        if (outcome instanceof Error) throw outcome;
        return outcome;
      } finally {
        await instance.close();
      }
    },
    close: () => server.close(),
  };
}

export const RUNTIMES = { node, deno, chromium: browser } satisfies Record<string, () => Promise<Runtime>>;
