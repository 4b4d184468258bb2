import { InputError } from '../../errors.js';
import { rangeOf } from '../../geometry/range.js';
import { placeOf } from '../netcdf/dataset.js';
import { listed } from '../table/messages.js';
import { mediumOf } from './components.js';
import { brief, type DecisionLog } from './decisions.js';
import { describeInstant, type Moment } from './timeline.js';

/** The two components of a record on their own points, NaN where they are missing. */
export type PairReader = (moment: Moment) => Promise<[Float64Array, Float64Array]>;

export interface Survey {
  /** For each component, 1 at the points that have a value in any record that was looked at. */
  readonly wet: readonly [Uint8Array, Uint8Array];
  /** The records, less those that were found empty. */
  readonly moments: readonly Moment[];
  /** Reads a record, and refuses one that turns out to be empty. */
  readonly read: PairReader;
}

/** About a tenth of a second of reading. */
const VALUES_TO_SURVEY = 2 ** 22;
const FEWEST_RECORDS = 3;
const MOST_RECORDS = 128;

function isEmpty(pair: readonly Float64Array[]): boolean {
  return pair.some((values) => values.every(Number.isNaN));
}

function spread(count: number, total: number): number[] {
  if (count >= total) return Array.from({ length: total }, (_, i) => i);
  return Array.from({ length: count }, (_, i) => Math.round((i * (total - 1)) / (count - 1)));
}

export function noWater({ u }: Moment): InputError {
  return new InputError(
    `${placeOf(u.part.variable)} has no values in the domain: it is all land or missing there. Move the domain, or choose another level.`,
  );
}

/** In m/s. The fastest tidal races and jet streams stay well below. */
const FASTEST = { water: 15, air: 200, unknown: 200 };

/** `peaks` has the greatest size of each component at each of its points, and 0 where it is missing. */
function questionSpeeds({ u }: Moment, peaks: readonly Float32Array[], hasLand: boolean, log: DecisionLog): void {
  const { variable } = u.part;
  const medium = mediumOf(variable);
  const fastest = Math.max(...peaks.map((values) => rangeOf(values)[1]));
  if (fastest > FASTEST[medium]) {
    log.warn(
      'units',
      `The flow reaches ${brief(fastest, 3)} m/s, which is too fast for ${medium === 'water' ? 'water' : 'wind or water'}. ` +
        'Check velocity.units, and that the file declares its fill value.',
    );
  }
  if (fastest === 0)
    log.warn('variables', 'Both components are zero in every record that was looked at, so nothing moves.');
  const still = peaks.map((values) => values.reduce((sum, peak) => sum + Number(peak === 0), 0) / values.length);
  if (medium !== 'air' && !hasLand && Math.min(...still) > 0.1 && Math.max(...still) < 1) {
    log.warn(
      'land',
      `The flow is always zero at ${brief(100 * Math.min(...still), 2)}% of the points, which are taken as still water. ` +
        'If they are land, give the file with the mask too.',
    );
  }
}

/** Finds the land: the points that have no value in any record. A long series is sampled evenly. */
export async function survey(moments: readonly Moment[], read: PairReader, log: DecisionLog): Promise<Survey> {
  const first = await read(moments[0]);
  const affordable = Math.min(MOST_RECORDS, Math.floor(VALUES_TO_SURVEY / first[0].length));
  const sample = spread(Math.max(FEWEST_RECORDS, affordable), moments.length);
  const counts = first.map((values) => new Uint8Array(values.length));
  const peaks = first.map((values) => new Float32Array(values.length));
  const empty = new Set<Moment>();
  for (const index of sample) {
    const pair = index === 0 ? first : await read(moments[index]);
    if (isEmpty(pair)) empty.add(moments[index]);
    else {
      for (const [component, values] of pair.entries()) {
        const [count, peak] = [counts[component], peaks[component]];
        for (let i = 0; i < values.length; i++) {
          if (Number.isNaN(values[i])) continue;
          count[i]++;
          peak[i] = Math.max(peak[i], Math.abs(values[i]));
        }
      }
    }
  }
  const kept = moments.filter((moment) => !empty.has(moment));
  const full = sample.length - empty.size;
  if (full === 0) throw noWater(moments[0]);
  if (empty.size > 0) {
    const dates = listed(
      [...empty].map(({ u }) => describeInstant(u)),
      3,
    );
    log.warn('time', `Records with no values in the domain are left out: ${dates}.`);
  }
  questionSpeeds(moments[0], peaks, counts[0].includes(0), log);
  const changing = counts[0].reduce((sum, count) => sum + Number(count > 0 && count < full), 0);
  if (changing > 0) {
    log.warn(
      'land',
      `${changing} points have values in some records only. While they have none they count as dry, and nothing moves there.`,
    );
  }
  if (sample.length < moments.length && counts[0].includes(0)) {
    log.note('land', `Land was found from ${sample.length} of the ${moments.length} records.`);
  }
  const [u, v] = counts.map((count) => count.map((each) => Number(each > 0)));
  return {
    wet: [u, v],
    moments: kept,
    async read(moment: Moment): Promise<[Float64Array, Float64Array]> {
      const pair = await read(moment);
      if (!isEmpty(pair)) return pair;
      throw new InputError(
        `${placeOf(moment.u.part.variable)} has no values for ${describeInstant(moment.u)}. Remove that record, or end the run before it.`,
      );
    },
  };
}
