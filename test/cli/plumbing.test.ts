import { chmodSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { describeFailure } from '../../src/cli/failure.js';
import { isPartialFile, patchFile, readInputFile, replaceFile } from '../../src/cli/files.js';
import { ProgressBar } from '../../src/cli/progress.js';
import { InputError, RunError } from '../../src/errors.js';
import { scratchDirectory } from '../support/paths.js';

describe('replacing a file', () => {
  test('leaves the old one whole until the new one is, and after a failure', async () => {
    const folder = scratchDirectory();
    const path = join(folder, 'a.txt');
    writeFileSync(path, 'old');
    function* failing() {
      yield 'new';
      expect(readFileSync(path, 'utf8')).toBe('old');
      expect(readdirSync(folder).filter(isPartialFile)).toHaveLength(1);
      throw new RunError('stopped');
    }
    await expect(replaceFile(path, failing())).rejects.toThrow('stopped');
    expect(readdirSync(folder)).toEqual(['a.txt']);
    expect(readFileSync(path, 'utf8')).toBe('old');
  });

  test('keeps links and permissions', async () => {
    const [path, link] = ['a', 'link'].map((name) => join(scratchDirectory(), name));
    writeFileSync(path, 'old');
    chmodSync(path, 0o600);
    symlinkSync(path, link);
    await replaceFile(link, ['n', 'éw']);
    await patchFile(link, [{ offset: 0, bytes: Buffer.from('N') }]);
    expect(readFileSync(path, 'utf8')).toBe('Néw');
    expect(lstatSync(link).isSymbolicLink()).toBe(true);
    expect(statSync(path).mode & 0o777).toBe(0o600);
  });
});

test('a missing or oversized input is bad input', async () => {
  const path = join(scratchDirectory(), 'a');
  await expect(readInputFile(path, 10)).rejects.toThrow(
    new InputError(`${path}: no such file or folder. Check the path.`),
  );
  writeFileSync(path, 'x'.repeat(11));
  await expect(readInputFile(path, 10)).rejects.toThrow(/over the limit/);
});

test('only a fault of our own shows a stack', () => {
  const full = Object.assign(new Error('ENOSPC'), { code: 'ENOSPC', path: 'a.nc' });
  expect(describeFailure(new InputError('Bad.'))).toEqual({ message: 'error: Bad.', exitCode: 2 });
  expect(describeFailure(new RunError('Lost.'))).toEqual({ message: 'error: Lost.', exitCode: 1 });
  expect(describeFailure(full)).toEqual({
    message: expect.stringMatching(/^error: a.nc: the disk is full.*$/),
    exitCode: 1,
  });
  expect(describeFailure(AbortSignal.abort().reason).exitCode).toBe(130);
  expect(describeFailure(new TypeError('oops')).message).toMatch(/report it:\nTypeError: oops\n\s+at /);
});

describe('progress', () => {
  afterEach(() => vi.unstubAllEnvs());

  function show(stream, seconds, from = 0) {
    vi.stubEnv('TERM', 'xterm');
    const written = [];
    let now = 0;
    const bar = new ProgressBar('Work', { ...stream, write: (text) => written.push(text) }, () => now);
    for (; now <= 1000 * seconds; now += 10) bar.update(from + ((1 - from) * now) / (1000 * seconds));
    bar.finish();
    return written;
  }

  test('in a log is a line every ten seconds', () => {
    expect(show({}, 9)).toEqual([]);
    expect(show({}, 20, 0.5)).toEqual(['Work: 75%, 10 s left\n', 'Work: 100%\n']);
  });

  test('on a terminal fits one line, and is erased', () => {
    const written = show({ isTTY: true, columns: 30 }, 2);
    expect(written).toHaveLength(21);
    expect(Math.max(...written.map((line) => line.replace('\r\x1b[K', '').length))).toBe(29);
    expect(written.at(-1)).toBe('\r\x1b[K');
  });
});
