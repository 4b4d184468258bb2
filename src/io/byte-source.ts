import { InputError } from '../errors.js';

/** A file that can be read in pieces, so that it need not fit in memory. It holds nothing that must be closed. */
export interface ByteSource {
  /** What messages call the file. */
  readonly name: string;
  readonly size: number;
  /** The bytes from `offset` on: `length` of them, or fewer where the file ends. */
  read(offset: number, length: number): Promise<Uint8Array>;
  /** The same without waiting. NetCDF-4 is read in pieces only from a source that has it. */
  readSync?(offset: number, length: number): Uint8Array;
}

export function bytesSource(bytes: Uint8Array, name: string): ByteSource {
  const readSync = (offset: number, length: number): Uint8Array => bytes.subarray(offset, offset + length);
  return {
    name,
    size: bytes.length,
    read: async (offset: number, length: number): Promise<Uint8Array> => readSync(offset, length),
    readSync,
  };
}

export function shrunkError({ name }: ByteSource): InputError {
  return new InputError(`${name} has become shorter since it was opened. Run again once it is complete.`);
}

/** Workers have it; a page's main thread does not. */
declare const FileReaderSync: (new () => { readAsArrayBuffer(blob: Blob): ArrayBuffer }) | undefined;

export function blobSource(blob: Blob, name: string = (blob as Partial<File>).name ?? 'the file'): ByteSource {
  const read = async (offset: number, length: number): Promise<Uint8Array> => {
    try {
      return new Uint8Array(await blob.slice(offset, offset + length).arrayBuffer());
    } catch (cause) {
      throw new InputError(`${name} can no longer be read: it may have been moved or changed. Choose it again.`, {
        cause,
      });
    }
  };
  if (typeof FileReaderSync === 'undefined') return { name, size: blob.size, read };
  const reader = new FileReaderSync();
  const readSync = (offset: number, length: number): Uint8Array =>
    new Uint8Array(reader.readAsArrayBuffer(blob.slice(offset, offset + length)));
  return { name, size: blob.size, read, readSync };
}
