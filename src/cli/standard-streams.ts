import process from 'node:process';
import { type Chunk, readAtMost } from './files.js';

export function readStandardInput(maxBytes: number): Promise<Uint8Array> {
  return readAtMost(process.stdin, maxBytes, 'standard input');
}

/** Waits for each part to be taken, so that a slow reader does not make the output pile up in memory. */
export async function writeStandardOutput(chunks: AsyncIterable<Chunk>): Promise<void> {
  for await (const chunk of chunks) {
    const data = typeof chunk === 'string' || chunk instanceof Uint8Array ? chunk : chunk.bytes;
    await new Promise((resolve): boolean => process.stdout.write(data, resolve));
  }
}
