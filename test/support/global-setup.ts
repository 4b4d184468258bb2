import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { TestProject } from 'vitest/node';

declare module 'vitest' {
  interface ProvidedContext {
    runDirectory: string;
  }
}

/** Builds the library once, in a directory of this run's own. That lies in the checkout, so as to find node_modules. */
export default function setup(project: TestProject): () => void {
  const cache = join(project.config.root, '.cache');
  mkdirSync(cache, { recursive: true });
  const directory = mkdtempSync(join(cache, 'test-'));
  execFileSync(process.execPath, ['node_modules/vite/bin/vite.js', 'build', '--outDir', join(directory, 'dist')], {
    cwd: project.config.root,
    env: { ...process.env, NODE_ENV: 'production' },
  });
  project.provide('runDirectory', directory);
  return () => rmSync(directory, { recursive: true, force: true });
}
