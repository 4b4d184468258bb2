import { copyFileSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT, scratchDirectory } from '../support/paths.js';
import { run } from '../support/process.js';

const LAYERS = 'numerics kernels geometry formula backend interpolate transport fourier io scenario cli'.split(' ');

/** Those of `files` that the project's lint rules refuse. */
async function refused(files: Record<string, string>): Promise<string[]> {
  const cwd = scratchDirectory();
  for (const name of ['biome.json', '.gitignore']) copyFileSync(join(ROOT, name), join(cwd, name));
  for (const [path, code] of Object.entries(files)) {
    mkdirSync(join(cwd, dirname(path)), { recursive: true });
    writeFileSync(join(cwd, path), code);
  }
  const args = ['lint', '--reporter=github', '--max-diagnostics=none', 'src'];
  const { stdout } = await run(join(ROOT, 'node_modules/.bin/biome'), args, { cwd });
  return Object.keys(files).filter((path) => stdout.includes(`${path},`));
}

test('every folder of the source is a layer', () => {
  const folders = readdirSync(join(ROOT, 'src'), { withFileTypes: true }).filter((entry) => entry.isDirectory());
  expect(folders.map(({ name }) => name).sort()).toEqual(LAYERS.toSorted());
});

test('the linter lets a layer import only those before it', async () => {
  const imports = LAYERS.flatMap((from, i) =>
    LAYERS.flatMap((to, j) => [
      { path: `src/${from}/${to}.ts`, code: `export { a } from '../${to}/a.js';`, upward: j > i },
      { path: `src/${from}/b/${to}.ts`, code: `await import('../../${to}/b/a.js');`, upward: j > i },
      { path: `src/${from}/b/c/${to}.ts`, code: `export type { A } from '../../../${to}/a.js';`, upward: j > i },
    ]),
  );
  const files = Object.fromEntries(imports.map(({ path, code }) => [path, code]));
  expect(await refused(files)).toEqual(imports.filter(({ upward }) => upward).map(({ path }) => path));
});

test("the linter refuses cycles, and Node's API outside the command and the adapters", async () => {
  const fs = "export { stat } from 'node:fs';";
  const wrong = {
    'src/io/a.ts': "import './b.js';",
    'src/io/b.ts': "import './a.js';",
    'src/io/files.ts': fs,
    'src/io/home.ts': 'export const home = process.env.HOME;',
    'src/io/bytes.ts': "export const bytes = Buffer.from('');",
  };
  expect(await refused({ ...wrong, 'src/cli/files.ts': fs, 'src/io/files.node.ts': fs })).toEqual(Object.keys(wrong));
});
