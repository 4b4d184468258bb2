import { cpSync, mkdirSync, readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { pathToFileURL } from 'node:url';
import { ROOT } from '../support/paths.js';
import { runOrThrow } from '../support/process.js';

const NOT_SOURCE = /^(node_modules|dist|out|demo|test|\.(?!gitignore$))/;

/** npm as a user runs it: without the settings and the tools of the `npm test` around us. */
function npm(args: string[], cwd: string): Promise<string> {
  const inherited = Object.keys(process.env).filter((key) =>
    /^npm_(package_|lifecycle_|config_local_prefix)/.test(key),
  );
  const env = { ...Object.fromEntries(inherited.map((key) => [key, undefined])), NODE_ENV: undefined };
  const PATH = process.env.PATH?.split(':')
    .filter((directory) => !directory.startsWith(ROOT))
    .join(':');
  return runOrThrow('npm', [...args, '--prefer-offline', '--no-audit', '--no-fund'], { cwd, env: { ...env, PATH } });
}

/** A git repository of the source as it is now, committed or not, so that the checkout itself is never touched. */
export async function snapshotSource(directory: string): Promise<string> {
  const source = join(directory, 'source');
  cpSync(ROOT, source, { recursive: true, filter: (path) => !NOT_SOURCE.test(relative(ROOT, path)) });
  const git = (...args: string[]) =>
    runOrThrow('git', ['-c', 'user.name=test', '-c', 'user.email=test@example.invalid', ...args], { cwd: source });
  await git('init', '--quiet');
  await git('add', '--all');
  await git('commit', '--quiet', '--no-gpg-sign', '--no-verify', '--message', 'Snapshot');
  return source;
}

export function gitUrl(source: string): string {
  return `git+${pathToFileURL(source)}`;
}

/** The path of the tarball that `npm pack` makes of a source without dist/. */
export async function pack(source: string): Promise<string> {
  symlinkSync(join(ROOT, 'node_modules'), join(source, 'node_modules'));
  await npm(['pack'], source);
  rmSync(join(source, 'node_modules'));
  return join(source, readdirSync(source).find((name) => name.endsWith('.tgz')) ?? 'missing.tgz');
}

/** Makes a new project that depends on `spec` alone. */
export async function installInto(project: string, spec: string): Promise<string> {
  mkdirSync(project);
  writeFileSync(join(project, 'package.json'), JSON.stringify({ private: true, type: 'module' }));
  await npm(['install', spec], project);
  return project;
}
