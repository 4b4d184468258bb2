import h5wasm, { type File as Hdf5File } from 'h5wasm';
import { InputError } from '../../errors.js';
import { type ByteSource, shrunkError } from '../byte-source.js';

/** Browsers cannot hold much more in one buffer. */
const MAX_BYTES_IN_MEMORY = 2 ** 31 - 1;

type ReadSync = (offset: number, length: number) => Uint8Array;

/** The part of a file in Emscripten's memory file system that decides where its bytes come from. */
interface MemoryNode {
  usedBytes: number;
  stream_ops: {
    read(stream: unknown, heap: Int8Array, at: number, length: number, position: number): number;
  };
}

/** Lends the open file to `action`, which must not wait. */
export type Hdf5Access = <T>(action: (file: Hdf5File) => T) => T;

async function synchronousReader(source: ByteSource): Promise<ReadSync> {
  if (source.readSync) return source.readSync.bind(source);
  if (source.size > MAX_BYTES_IN_MEMORY) {
    throw new InputError(
      `${source.name} is NetCDF-4 and over 2 GiB, the most that a page's main thread can read. Open it in a worker ` +
        'or with the command.',
    );
  }
  const bytes = await source.read(0, source.size);
  return (offset: number, length: number): Uint8Array => bytes.subarray(offset, offset + length);
}

const HEAP_SIGNATURE = Uint8Array.from('GCOL\x01', (letter) => letter.charCodeAt(0));
const HEAP_HEADER_BYTES = 16;
const MAX_HEAP_BYTES = 2 ** 28;

/**
 * A global heap has no checksum, and HDF5 walks its objects for ever if damage leaves one with no length. So when the
 * library reads the start of a heap, it is walked here first.
 */
function checkHeap(start: Uint8Array, position: number, readSync: ReadSync): void {
  if (start.length < HEAP_HEADER_BYTES || HEAP_SIGNATURE.some((byte, i) => start[i] !== byte)) return;
  const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const size = viewOf(start).getUint32(8, true);
  if (size > MAX_HEAP_BYTES) throw new Error('A heap is too large.');
  const heap = viewOf(readSync(position, size));
  for (let at = HEAP_HEADER_BYTES; at + HEAP_HEADER_BYTES <= size; ) {
    const [isFreeSpace, length] = [heap.getUint16(at, true) === 0, heap.getUint32(at + 8, true)];
    const step = isFreeSpace ? length : HEAP_HEADER_BYTES + 8 * Math.ceil(length / 8);
    at += step;
    if (step === 0 || at > size) throw new Error('A heap is damaged.');
  }
}

function explain(source: ByteSource, cause: unknown): InputError {
  if (cause instanceof InputError) return cause;
  const report = String((cause as Error | undefined)?.message ?? cause);
  const stated = /truncated file.*stored_eof = (\d+)/.exec(report)?.[1];
  let message = 'is damaged: the HDF5 library cannot read it. Download or write it again.';
  if (stated) message = `is truncated: it has ${source.size} of its ${stated} bytes. Download or write it again.`;
  else if (/filter.*not (registered|available)|plugin/i.test(report)) {
    message = 'uses a compression filter other than deflate and szip. Convert it with "nccopy -F none -d 4 IN OUT".';
  }
  return new InputError(`${source.name} ${message}`, { cause });
}

/**
 * HDF5 reads through a file whose bytes come from the source on demand. The file exists only during each action,
 * so there is nothing for the caller to close.
 */
export async function accessHdf5(source: ByteSource): Promise<Hdf5Access> {
  const [library, readSync] = await Promise.all([h5wasm.ready, synchronousReader(source)]);
  const path = '/scatterflow-source';
  return <T>(action: (file: Hdf5File) => T): T => {
    let failedRead: unknown;
    library.FS.writeFile(path, new Uint8Array(0));
    const node = library.FS.lookupPath(path, {}).node as unknown as MemoryNode;
    node.usedBytes = source.size;
    node.stream_ops = {
      ...node.stream_ops,
      read(_stream: unknown, heap: Int8Array, at: number, length: number, position: number): number {
        try {
          const bytes = readSync(position, length);
          if (bytes.length < Math.min(length, source.size - position)) throw shrunkError(source);
          checkHeap(bytes, position, readSync);
          heap.set(new Int8Array(bytes.buffer, bytes.byteOffset, bytes.length), at);
          return bytes.length;
        } catch (error) {
          // Throwing through the C library would leave it in disorder.
          failedRead ??= error;
          return 0;
        }
      },
    };
    let file: Hdf5File | undefined;
    // By default HDF5 prints its errors and goes on with garbage.
    library.activate_throwing_error_handler();
    try {
      try {
        file = new h5wasm.File(path, 'r');
        const result = action(file);
        if (failedRead) throw failedRead;
        return result;
      } finally {
        file?.close();
      }
    } catch (cause) {
      throw explain(source, failedRead ?? cause);
    } finally {
      library.deactivate_throwing_error_handler();
      library.FS.unlink(path);
    }
  };
}
