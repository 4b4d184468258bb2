import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { InputError } from '../errors.js';
import type { ByteSource } from './byte-source.js';

const REASONS: Record<string, string> = {
  ENOENT: 'there is no such file. Check the path',
  ENOTDIR: 'there is no such file. Check the path',
  EACCES: 'permission to read it is denied. Check its owner and mode',
};

function reading<T>(name: string, action: () => T): T {
  try {
    return action();
  } catch (cause) {
    const { code = '', message } = cause as NodeJS.ErrnoException;
    throw new InputError(`${name}: ${REASONS[code] ?? `it cannot be read (${message})`}.`, { cause });
  }
}

function readPiece(path: string, offset: number, length: number): Uint8Array {
  const bytes = new Uint8Array(length);
  const descriptor = openSync(path, 'r');
  try {
    let filled = 0;
    while (filled < length) {
      const got = readSync(descriptor, bytes, filled, length - filled, offset + filled);
      if (got === 0) break;
      filled += got;
    }
    return bytes.subarray(0, filled);
  } finally {
    closeSync(descriptor);
  }
}

/** A file on disk. It is opened for each read, so that thousands of files use up no descriptors. */
export function fileSource(path: string, name: string = path): ByteSource {
  const status = reading(name, () => statSync(path));
  if (!status.isFile()) {
    throw new InputError(`${name} is ${status.isDirectory() ? 'a folder' : 'not a regular file'}. Name a file.`);
  }
  const { size } = status;
  const read = (offset: number, length: number): Uint8Array =>
    reading(name, () => readPiece(path, offset, Math.max(0, Math.min(length, size - offset))));
  return {
    name,
    size,
    read: async (offset: number, length: number): Promise<Uint8Array> => read(offset, length),
    readSync: read,
  };
}
