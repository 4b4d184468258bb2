import { InputError } from '../../errors.js';
import type { Interval } from '../../geometry/domain.js';
import { pack, unpack } from '../../interpolate/container.js';
import { loadInterpolator } from '../../interpolate/index.js';
import type { Interpolator } from '../../interpolate/types.js';
import type { ColumnName } from '../../io/table/names.js';
import type { InterpolateFlags } from './flags.js';
import type { Geography } from './geography.js';

export interface Quantity extends ColumnName {
  /** In the data. A coordinate of data that go round the globe has that of the globe. */
  readonly range: Interval;
}

/** What the table said about a surface, beyond the numbers. */
export interface Description {
  readonly source: string;
  readonly coords: readonly Quantity[];
  readonly values: readonly Quantity[];
  /** The coordinates in the order that a table of points with no header has them in. */
  readonly unnamedOrder: readonly number[];
  readonly geography: Geography | undefined;
  readonly scale: readonly number[];
}

/** Value columns that have their gaps in the same rows, and so share one fit. */
export interface Layer {
  /** Indices into the description's values. */
  readonly columns: readonly number[];
  readonly sites: Float64Array;
  readonly interpolator: Interpolator;
}

export interface Surface {
  readonly description: Description;
  readonly layers: readonly Layer[];
}

interface SavedHeader {
  readonly description: Description;
  readonly layers: readonly (readonly number[])[];
}

/** A saved surface is this name, a version byte, and a container with each layer's sites and saved fit. */
const MAGIC = 'SFTABLE';
const VERSION = 1;

export function isSavedSurface(bytes: Uint8Array): boolean {
  return String.fromCharCode(...bytes.subarray(0, MAGIC.length)) === MAGIC && bytes[MAGIC.length] < 9;
}

export function encodeSurface({ description, layers }: Surface): Uint8Array[] {
  const header: SavedHeader = { description, layers: layers.map((layer): readonly number[] => layer.columns) };
  const arrays = layers.flatMap(({ sites, interpolator }, i): Parameters<typeof pack>[1] => [
    [`sites${i}`, 'f64', [sites]],
    [`fit${i}`, 'u32', [new Uint32Array(interpolator.save().buffer)]],
  ]);
  return [Uint8Array.of(...new TextEncoder().encode(MAGIC), VERSION), pack(header, arrays)];
}

/** The description comes at once, so that the queries can be checked before any backend starts. */
export function decodeSurface(
  bytes: Uint8Array,
  { backend }: InterpolateFlags,
): { description: Description; load(layers: Layer[]): Promise<void> } {
  const version = bytes[MAGIC.length];
  if (version !== VERSION) {
    throw new InputError(`The saved fit has format ${version}, and this release reads ${VERSION}. Update scatterflow.`);
  }
  const [header, arrays] = unpack<SavedHeader>(bytes.subarray(MAGIC.length + 1));
  const load = async (layers: Layer[]): Promise<void> => {
    for (const [i, columns] of header.layers.entries()) {
      const { buffer, byteOffset, byteLength } = arrays.get(`fit${i}`) as Uint32Array;
      const interpolator = await loadInterpolator(new Uint8Array(buffer, byteOffset, byteLength), { backend });
      layers.push({ columns, sites: arrays.get(`sites${i}`) as Float64Array, interpolator });
    }
  };
  return { description: header.description, load };
}
