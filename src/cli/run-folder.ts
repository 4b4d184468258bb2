import { constants } from 'node:fs';
import { access, mkdir, readdir, readFile, rm, stat, writeFile } from 'node:fs/promises';
import { uptime } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import process from 'node:process';
import { InputError } from '../errors.js';
import { readSnapshot, type Snapshot } from '../scenario/snapshot.js';
import { isSystemError, systemCause } from './failure.js';
import { isPartialFile, readInputFile } from './files.js';

export const CHECKPOINT = 'checkpoint.bin';
export const STATION_TABLE = 'stations.csv';
export const STATION_PLOT = 'stations.png';
const LOCK = '.lock';
const RESULTS = [
  /^(field\.nc|nodes\.pvd|stations\.(csv|png)|summary\.json|trace\.json|checkpoint\.bin)$/,
  /^nodes-\d{4}\.vtu$/,
  /^frame(-\w+(-\d+)?)?-\d{4}\.png$/,
  /^map(-\w+(-\d+)?)?-(max|mean|arrival)\.png$/,
];
const MAX_CHECKPOINT_BYTES = 2 ** 31 - 1;
const START_AFRESH = 'To start afresh, give --overwrite in place of --resume, or another --out.';

export function numbered(stem: string, index: number, extension: string): string {
  return `${stem}-${String(index).padStart(4, '0')}.${extension}`;
}

/** Users have tables of that name too. A run's own comes with its plot. */
function holdsForeignTable(names: readonly string[]): boolean {
  return names.includes(STATION_TABLE) && !names.includes(STATION_PLOT);
}

function hasCode(error: unknown, code: string): boolean {
  return isSystemError(error) && error.code === code;
}

async function isRunning(pid: number): Promise<boolean> {
  if (!(pid > 0) || pid === process.pid) return false;
  try {
    process.kill(pid, 0);
  } catch (error) {
    return hasCode(error, 'EPERM');
  }
  // A killed process keeps its id until its parent asks for it, which in a container may be never.
  const status = await readFile(`/proc/${pid}/status`, 'utf8').catch((): string => '');
  return !/^State:\s+Z/m.test(status);
}

/** After a restart, the id in such a file belongs to some other process. */
async function isOlderThanBoot(path: string): Promise<boolean> {
  const written = (await stat(path).catch((): null => null))?.mtimeMs ?? 0;
  return written < Date.now() - 1000 * uptime();
}

/** The folder of a run's results. Nothing in it changes before `claim`. */
export class ResultFolder {
  constructor(readonly path: string) {}

  file(name: string): string {
    return join(this.path, name);
  }

  /** Refuses a folder that cannot be written, is in use, or holds results that would be lost. */
  async check(mode: 'new' | 'resume' | 'overwrite', inputs: readonly string[] = []): Promise<void> {
    const results = await this.results();
    await this.checkWritable();
    await this.checkUnlocked();
    const input = results.find((name) => inputs.some((path) => resolve(path) === resolve(this.file(name))));
    if (input)
      throw new InputError(`${this.file(input)} is an input, and a result would replace it. Give another --out.`);
    if (results.length === 0 || mode === 'overwrite') return;
    const resumable = results.includes(CHECKPOINT);
    if (mode === 'new') {
      const named = results.length > 3 ? `${results.slice(0, 3).join(', ')}, ...` : results.join(', ');
      const remedy = `Give another --out, ${resumable ? '--resume to go on with them, ' : ''}or --overwrite to replace them.`;
      throw new InputError(`${this.path} holds earlier results (${named}). ${remedy}`);
    }
    if (!resumable) throw new InputError(`${this.path} holds results but no ${CHECKPOINT}. ${START_AFRESH}`);
  }

  async snapshot(): Promise<Snapshot | undefined> {
    if (!(await this.results()).includes(CHECKPOINT)) return undefined;
    const path = this.file(CHECKPOINT);
    return readSnapshot(await readInputFile(path, MAX_CHECKPOINT_BYTES), path, START_AFRESH);
  }

  /** Runs `work` as the only run in the folder. */
  async claim(work: () => Promise<void>): Promise<void> {
    await mkdir(this.path, { recursive: true }).catch((error) => this.refuse(error));
    if (await this.checkUnlocked()) await rm(this.file(LOCK), { force: true });
    try {
      await writeFile(this.file(LOCK), `${process.pid}\n`, { flag: 'wx' });
    } catch (error) {
      if (hasCode(error, 'EEXIST')) throw new InputError(`${this.path} is in use by another run. Give another --out.`);
      await rm(this.file(LOCK), { force: true });
      throw isSystemError(error) ? Object.assign(error, { path: this.path }) : error;
    }
    try {
      for (const name of await readdir(this.path)) if (isPartialFile(name)) await rm(this.file(name));
      await work();
    } finally {
      await rm(this.file(LOCK), { force: true });
    }
  }

  /** Removes results and nothing else. The checkpoint goes first, so that none describes files that are gone. */
  async clear(): Promise<void> {
    for (const name of [CHECKPOINT, ...(await this.results())]) await rm(this.file(name), { force: true });
  }

  async results(): Promise<string[]> {
    const names = await this.names();
    const foreign = holdsForeignTable(names) ? STATION_TABLE : '';
    return names.filter((name) => name !== foreign && RESULTS.some((pattern) => pattern.test(name))).sort();
  }

  /** Refuses to write stations over a table that no run wrote. */
  async checkStationTable(): Promise<void> {
    if (!holdsForeignTable(await this.names())) return;
    const cause = `${this.file(STATION_TABLE)} is not from a run, and the stations' series would replace it`;
    throw new InputError(`${cause}. Move it, or give another --out.`);
  }

  private names(): Promise<string[]> {
    return readdir(this.path).catch((error): string[] => (hasCode(error, 'ENOENT') ? [] : this.refuse(error)));
  }

  private async checkWritable(): Promise<void> {
    for (let path = resolve(this.path); ; path = dirname(path)) {
      try {
        return await access(path, constants.W_OK);
      } catch (error) {
        if (!hasCode(error, 'ENOENT') || dirname(path) === path) this.refuse(error);
      }
    }
  }

  /** True if a run that was killed has left its lock behind. */
  private async checkUnlocked(): Promise<boolean> {
    const holder = await readFile(this.file(LOCK), 'utf8').catch((): null => null);
    if (holder === null) return false;
    if (!(await isRunning(Number(holder))) || (await isOlderThanBoot(this.file(LOCK)))) return true;
    const remedy = `Wait for it, or give another --out. If that is no run of scatterflow, delete ${this.file(LOCK)}.`;
    throw new InputError(`${this.path} is in use by process ${holder.trim()}. ${remedy}`);
  }

  private refuse(error: unknown): never {
    throw isSystemError(error) ? new InputError(`--out ${this.path}: ${systemCause(error)}`) : error;
  }
}
