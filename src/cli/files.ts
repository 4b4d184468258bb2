import { Buffer } from 'node:buffer';
import { randomBytes } from 'node:crypto';
import { constants, createReadStream } from 'node:fs';
import { access, type FileHandle, mkdir, open, readFile, realpath, rename, rm, stat } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { InputError } from '../errors.js';
import type { Patch } from '../io/netcdf-writer.js';
import { isSystemError, systemCause } from './failure.js';

export type Chunk = string | Uint8Array | Patch;

/** A whole file, or its parts: in order, or each with its offset. */
export type Contents = string | Uint8Array | Iterable<Chunk> | AsyncIterable<Chunk>;

/** Reads a file that the user named. One that is missing, unreadable or over `maxBytes` is bad input. */
export async function readInputFile(path: string, maxBytes: number): Promise<Uint8Array> {
  try {
    const status = await stat(path);
    if (status.size > maxBytes) throw tooLarge(path, maxBytes);
    // A pipe or a device does not tell its size beforehand.
    return await (status.isFile() ? readFile(path) : readAtMost(createReadStream(path), maxBytes, path));
  } catch (error) {
    throw isSystemError(error) ? new InputError(`${path}: ${systemCause(error)}`) : error;
  }
}

export async function readAtMost(
  stream: AsyncIterable<Uint8Array>,
  maxBytes: number,
  name: string,
): Promise<Uint8Array> {
  const parts: Uint8Array[] = [];
  let size = 0;
  for await (const part of stream) {
    size += part.length;
    if (size > maxBytes) throw tooLarge(name, maxBytes);
    parts.push(part);
  }
  return Buffer.concat(parts);
}

function tooLarge(name: string, maxBytes: number): InputError {
  return new InputError(`${name}: the file is over the limit of ${Math.round(maxBytes / 1e6)} MB. Use a smaller one.`);
}

/** True also through links, and where the file system ignores letter case. */
export async function isSameFile(first: string, second: string): Promise<boolean> {
  const [a, b] = await Promise.all([first, second].map((path) => stat(path, { bigint: true }).catch((): null => null)));
  return a !== null && b !== null && a.isFile() && a.dev === b.dev && a.ino === b.ino;
}

/** Makes the file's folder and checks that it can be written, so that a wrong path costs no long computation. */
export async function prepareOutput(path: string): Promise<void> {
  const existing = await stat(path).catch((): null => null);
  if (existing?.isDirectory() || /[/\\]$/.test(path)) throw new InputError(`${path}: it is a folder. Name a file.`);
  try {
    if (existing) await access(path, constants.W_OK);
    else await mkdir(dirname(path), { recursive: true });
    if (!existing || existing.isFile()) await access(dirname(path), constants.W_OK);
  } catch (error) {
    throw isSystemError(error) ? new InputError(`${path}: ${systemCause(error)}`) : error;
  }
}

/** Replaces a file so that, whenever the process dies or the disk fills, it is either the old one or the new one. */
export async function replaceFile(path: string, contents: Contents): Promise<void> {
  // Renaming over a link would cut it, and renaming over a device or a pipe would destroy it.
  const target = await realpath(path).catch((): string => path);
  const existing = await stat(target).catch((): null => null);
  const partial = join(dirname(target), `.${basename(target)}.${randomBytes(4).toString('hex')}.partial`);
  try {
    if (existing && !existing.isFile()) {
      return await withFile(await open(target, 'w'), (file): Promise<void> => writeAll(file, contents));
    }
    await withFile(await open(partial, 'wx', existing?.mode), async (file): Promise<void> => {
      await writeAll(file, contents);
      await file.sync();
    });
    await rename(partial, target);
  } catch (error) {
    await rm(partial, { force: true }).catch((): void => undefined);
    throw isSystemError(error) ? Object.assign(error, { path }) : error;
  }
}

/** Whether a name is one that `replaceFile` leaves behind when the process is killed. */
export function isPartialFile(name: string): boolean {
  return /^\..+\.[0-9a-f]{8}\.partial$/.test(name);
}

/** Changes a file in place. Each patch is on the disk before the next begins. */
export async function patchFile(path: string, patches: readonly Patch[]): Promise<void> {
  try {
    await withFile(await open(path, 'r+'), async (file): Promise<void> => {
      for (const patch of patches) {
        await writeChunk(file, patch);
        await file.datasync();
      }
    });
  } catch (error) {
    throw isSystemError(error) ? Object.assign(error, { path }) : error;
  }
}

async function withFile(file: FileHandle, work: (file: FileHandle) => Promise<void>): Promise<void> {
  try {
    await work(file);
  } finally {
    await file.close();
  }
}

async function writeAll(file: FileHandle, contents: Contents): Promise<void> {
  const chunks = typeof contents === 'string' || contents instanceof Uint8Array ? [contents] : contents;
  for await (const chunk of chunks) await writeChunk(file, chunk);
}

async function writeChunk(file: FileHandle, chunk: Chunk): Promise<void> {
  const part = typeof chunk === 'string' ? new TextEncoder().encode(chunk) : chunk;
  const { offset, bytes } = part instanceof Uint8Array ? { offset: null, bytes: part } : part;
  // A disk that is nearly full takes a part of a write, and reports the error on the next.
  for (let done = 0; done < bytes.length; ) {
    done += (await file.write(bytes, done, bytes.length - done, offset === null ? null : offset + done)).bytesWritten;
  }
}
