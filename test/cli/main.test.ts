import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { version } from '../../package.json';
import { builtDirectory, runCommand } from '../support/command.js';
import { scratchDirectory } from '../support/paths.js';
import { run } from '../support/process.js';

const input = 'x,y,z\n0,0,1\n1,0,2\n0,1,3\n1,1,4\n';
const grid = (size) => ['interpolate', '-', '--backend', 'cpu', '--grid', size];

function folderWithResult() {
  const cwd = scratchDirectory();
  writeFileSync(join(cwd, 'out.csv'), 'earlier');
  const contents = () => readdirSync(cwd).map((name) => readFileSync(join(cwd, name), 'utf8'));
  return { cwd, contents };
}

test('prints its version and, with no command, its help', async () => {
  expect(await runCommand(['--version'])).toEqual({ status: 0, stdout: `${version}\n`, stderr: '' });
  const { status, stderr } = await runCommand([]);
  expect(status).toBe(2);
  for (const command of ['run', 'inspect', 'interpolate', 'fourier'])
    expect(stderr).toMatch(new RegExp(`^  ${command} `, 'm'));
});

test('a misspelt command gets one line', async () => {
  const { status, stderr } = await runCommand(['interpolat']);
  expect([status, stderr]).toEqual([2, expect.stringMatching(/^error: .*Did you mean interpolate.*\n$/)]);
});

test.each(['node', 'deno'])('reads standard input and is quiet when the pipe closes, on %s', async (runtime) => {
  const onStart = (child) => child.stdout.once('data', () => child.stdout.destroy());
  const { status, stdout, stderr } = await runCommand(grid('20000x20000'), { input, runtime, onStart });
  expect(stdout).toMatch(/^x,y,z\n0,0,/);
  expect([status, stderr]).toEqual([0, expect.stringMatching(/^Fitted .*\n$/)]);
});

test('Ctrl-C leaves an earlier result as it was', async () => {
  const { cwd, contents } = folderWithResult();
  const onStart = (child) => child.stderr.once('data', () => child.kill('SIGINT'));
  const { status, stderr } = await runCommand([...grid('20000x20000'), '--out', 'out.csv'], { input, cwd, onStart });
  expect([status, stderr]).toEqual([130, expect.stringMatching(/Interrupted\.\n$/)]);
  expect(contents()).toEqual(['earlier']);
});

test('so does running out of room, with one message', async () => {
  const { cwd, contents } = folderWithResult();
  const command = [process.execPath, join(builtDirectory(), 'cli.js'), ...grid('200x200'), '--out', 'out.csv'];
  const { status, stderr } = await run('sh', ['-c', 'ulimit -f 100; exec "$@"', 'sh', ...command], { input, cwd });
  expect([status, stderr]).toEqual([1, expect.stringMatching(/\nerror: out.csv: the file would be larger.*\n$/)]);
  expect(contents()).toEqual(['earlier']);
});
