import { defineConfig } from 'vite';

/** `--ssr` builds the driver and the jobs for Node and Deno; without it, the page that runs the jobs in a browser. */
export default defineConfig(({ isSsrBuild }) => ({
  root: import.meta.dirname,
  logLevel: 'error',
  build: {
    target: 'es2023',
    minify: false,
    outDir: `../.cache/bench/${isSsrBuild ? 'programs' : 'page'}`,
    emptyOutDir: true,
    rolldownOptions: isSsrBuild ? { input: ['main.ts', 'job-process.ts'] } : {},
  },
}));
