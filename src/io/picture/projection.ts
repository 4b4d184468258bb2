import { finiteRange } from '../../geometry/range.js';

/** How pictures show the sphere: all of it, a hemisphere from above its pole, or the cap beyond a latitude. */
export type MapProjection = 'global' | 'north' | 'south' | { readonly north: number } | { readonly south: number };

/** The part of the sphere round a pole. */
export interface Cap {
  /** 1 for north and -1 for south. */
  readonly pole: 1 | -1;
  /** Degrees of arc from the pole to the edge. */
  readonly radius: number;
}

/** Values at places on the sphere. NaN is land, and Infinity is blank. */
export interface FieldByLatitude {
  readonly latitudes: Float64Array;
  readonly values: Float64Array;
}

/** Degrees. It keeps a point on the very edge of a cap in sight, whatever the rounding. */
export const EDGE_SLACK = 1e-4;
/** Smallest first. A field that reaches further from the pole is no longer a polar one. */
const FITTED_CAPS: readonly MapProjection[] = [60, 45].flatMap((edge) => [{ north: edge }, { south: -edge }]);
/** A field that varies by less than this share of its range has one colour. */
const ONE_COLOUR = 1 / 256;

/** Null for the whole sphere. */
export function capOf(projection: MapProjection): Cap | null {
  if (projection === 'global') return null;
  if (typeof projection === 'string') return { pole: projection === 'north' ? 1 : -1, radius: 90 };
  return 'north' in projection
    ? { pole: 1, radius: 90 - projection.north }
    : { pole: -1, radius: 90 + projection.south };
}

export function isInCap({ pole, radius }: Cap, latitude: number): boolean {
  return 90 - pole * latitude <= radius + EDGE_SLACK;
}

/** A polar projection, if it leaves out nothing that a global one would show of these fields and marked latitudes. */
export function fitProjection(fields: readonly FieldByLatitude[], marked: readonly number[]): MapProjection {
  const varied = fields.filter(({ values }): boolean => !isPlain(values, 0));
  const fits = (cap: Cap): boolean =>
    marked.every((latitude): boolean => isInCap(cap, latitude)) && varied.every((field): boolean => liesIn(cap, field));
  return (varied.length > 0 && FITTED_CAPS.find((projection): boolean => fits(capOf(projection) as Cap))) || 'global';
}

function liesIn(cap: Cap, { latitudes, values }: FieldByLatitude): boolean {
  const outside = values.filter((_, i): boolean => !isInCap(cap, latitudes[i]));
  const [low, high] = finiteRange(values);
  return isPlain(outside, ONE_COLOUR * (high - low));
}

/** True if the water is all blank, or all within `tolerance` of one value. */
function isPlain(values: Float64Array, tolerance: number): boolean {
  const [low, high] = finiteRange(values);
  return low > high || (high - low <= tolerance && !values.includes(Number.POSITIVE_INFINITY));
}
