import type { Interval } from '../../geometry/domain.js';
import { finiteRange } from '../../geometry/range.js';
import { isPole } from './places.js';

/** Longitudes with no wider gap than this go round the globe, however close together they are elsewhere. */
const WIDEST_GAP = 90;
/** A map of data that go round the globe takes in a pole if they come this near it. */
const POLAR_CAP = 30;

/** How much of the globe some places take up. */
export interface Extent {
  readonly goesRound: boolean;
  readonly reachesPole: boolean;
  /** What a map of them should show. */
  readonly longitudes: Interval;
  readonly latitudes: Interval;
}

/** The shortest run of longitudes that holds them all, and the widest gap within that run. */
function shortestRun(longitudes: Float64Array): { run: Interval; innerGap: number } {
  const turned = longitudes.map((x: number): number => x - 360 * Math.floor(x / 360)).sort();
  const gaps = turned.map(
    (x: number, i: number): number => x - (i > 0 ? turned[i - 1] : turned[turned.length - 1] - 360),
  );
  const widest = gaps.indexOf(finiteRange(gaps)[1]);
  const [west, east] = [turned[widest], turned.at(widest - 1) as number];
  return { run: [west > east ? west - 360 : west, east], innerGap: finiteRange(gaps.with(widest, 0))[1] };
}

/** Of pairs of longitude and latitude. */
export function extentOf(places: Float64Array): Extent {
  const latitudes = places.filter((_: number, k: number): boolean => k % 2 === 1);
  // The longitude of a pole means nothing.
  const longitudes = places.filter((_: number, k: number): boolean => k % 2 === 0 && !isPole(places[k + 1]));
  const reachesPole = longitudes.length < latitudes.length;
  const [south, north] = finiteRange(latitudes);
  if (longitudes.length === 0)
    return { goesRound: false, reachesPole, longitudes: [-180, 180], latitudes: [south, north] };

  const [west, east] = finiteRange(longitudes);
  const { run, innerGap } = shortestRun(longitudes);
  const [gap, seam] = [360 - (run[1] - run[0]), 360 - (east - west)];
  const cutInside = seam < gap - 1e-9;
  // Past half a turn, a plane is no good if its seam runs through the data, or through a gap like any other.
  const goesRound = gap <= WIDEST_GAP || (gap <= 180 && (cutInside || gap < 2 * innerGap));
  if (!goesRound)
    return { goesRound, reachesPole, longitudes: cutInside ? run : [west, east], latitudes: [south, north] };
  return {
    goesRound,
    reachesPole,
    longitudes: west >= 0 ? [0, 360] : [-180, 180],
    latitudes: [south <= POLAR_CAP - 90 ? -90 : south, north >= 90 - POLAR_CAP ? 90 : north],
  };
}

/** Why a plane of longitude and latitude would misrepresent the places, or undefined if it would not. */
export function reasonForSphere({ goesRound, reachesPole }: Extent): string | undefined {
  if (goesRound) return 'the data go round the globe';
  return reachesPole ? 'the data reach a pole' : undefined;
}
