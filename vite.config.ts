import { defineConfig } from 'vitest/config';
import manifest from './package.json' with { type: 'json' };

const packages = Object.keys({ ...manifest.dependencies, ...manifest.optionalDependencies });

/** Dependencies are installed beside the package, not copied into it. */
function isExternal(id: string): boolean {
  return id.startsWith('node:') || packages.some((name) => id === name || id.startsWith(`${name}/`));
}

export default defineConfig({
  build: {
    target: 'es2023',
    minify: false,
    lib: {
      entry: { index: 'src/index.ts', fourier: 'src/fourier/index.ts', io: 'src/io/index.ts', cli: 'src/cli/main.ts' },
      formats: ['es'],
    },
    // The `browser` field of package.json names the *.node.js chunks, so their names carry no hash.
    // Engines fold a top-level const into the loops that use it, but must load a var each time.
    rolldownOptions: { external: isExternal, output: { chunkFileNames: 'chunks/[name].js', topLevelVar: false } },
  },
  test: {
    include: ['test/**/*.test.ts'],
    globalSetup: 'test/support/global-setup.ts',
    // Dawn does not survive in worker threads.
    pool: 'forks',
    maxWorkers: '100%',
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
