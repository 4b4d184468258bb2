import { fileURLToPath } from 'node:url';
import { defineConfig, type Plugin } from 'vite';

function fromHere(path: string): string {
  return fileURLToPath(new URL(path, import.meta.url));
}

/** Does for the library's sources what the `browser` field of package.json does for its build. */
function withoutNodeModules(): Plugin {
  return {
    name: 'without-node-modules',
    enforce: 'pre',
    load: (id: string): string | null => (id.endsWith('.node.ts') ? 'export {};' : null),
  };
}

export default defineConfig({
  root: fromHere('.'),
  // Relative addresses let the built site live under any path.
  base: './',
  cacheDir: fromHere('../node_modules/.vite-demo'),
  resolve: {
    alias: [
      { find: /^scatterflow$/, replacement: fromHere('../src/index.ts') },
      { find: /^scatterflow\/(fourier|io)$/, replacement: fromHere('../src/$1/index.ts') },
    ],
  },
  plugins: [withoutNodeModules()],
  // Only an isolated page may share memory between threads, which lets the CPU backend use every core.
  server: { headers: { 'Cross-Origin-Opener-Policy': 'same-origin', 'Cross-Origin-Embedder-Policy': 'require-corp' } },
  // Vite does not look inside workers for dependencies, and finding one late would reload the page.
  optimizeDeps: { entries: ['index.html', 'src/**/worker.ts'] },
  worker: { format: 'es', plugins: (): Plugin[] => [withoutNodeModules()] },
  build: { target: 'es2023' },
});
