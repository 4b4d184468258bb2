/** Entry i of a table is the texel (i % TABLE_WIDTH, i / TABLE_WIDTH). Every device has at least as many rows. */
const TABLE_WIDTH = 4096;
export const MAX_TABLE_ENTRIES = TABLE_WIDTH ** 2;

/** The values of `GPUTextureUsage`, which is not a global in Node. */
const USAGE = { copyTarget: 2, sampled: 4, storage: 8 } as const;

/**
 * A table is a texture of vec4i entries, for lookups that jump about. Mesa's software driver reads a buffer one lane and
 * one word at a time, a sampled texture twice as fast, and a storage texture five times. Elsewhere sampled ones do best.
 */
export type TableKind = 'sampled' | 'storage';

/** WGSL for the type `Table` and for `entry(table, index)`. */
export function tableWgsl(kind: TableKind): string {
  const [type, level] = kind === 'sampled' ? ['texture_2d<i32>', ', 0'] : ['texture_storage_2d<rgba32sint, read>', ''];
  return `alias Table = ${type};

fn entry(table: Table, index: u32) -> vec4i {
  return textureLoad(table, vec2u(index % ${TABLE_WIDTH}u, index / ${TABLE_WIDTH}u)${level});
}
`;
}

export function createTable(device: GPUDevice, kind: TableKind, words: Int32Array): GPUTexture {
  const rowWords = 4 * TABLE_WIDTH;
  const size = [TABLE_WIDTH, Math.max(1, Math.ceil(words.length / rowWords))];
  const padded = new Int32Array(size[1] * rowWords);
  padded.set(words);
  const texture = device.createTexture({ size, format: 'rgba32sint', usage: USAGE.copyTarget | USAGE[kind] });
  device.queue.writeTexture({ texture }, padded, { bytesPerRow: 4 * rowWords }, size);
  return texture;
}
