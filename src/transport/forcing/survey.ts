import type { Interval } from '../../geometry/domain.js';

/** Points or the middles of boxes along x, y and t, and for boxes their half widths. */
export type Coordinates = readonly Float64Array[];

/** A function of x, y and t on a box. */
export interface Integrand {
  readonly low: readonly number[];
  readonly high: readonly number[];
  /** The first cells along each axis; 0 where it does not vary. */
  readonly divisions: readonly number[];
  /** The least range against which its variations are judged. */
  readonly range: number;
  readonly mayJump: boolean;
  at(points: Coordinates): Float64Array;
  /** A bound on what samples may miss. Without it, nothing is known between them. */
  roughness?(middles: Coordinates, reaches: Coordinates): Float64Array;
}

/** A part of the box. Its ends are shares of the box's sides. */
export interface Cell {
  readonly low: readonly number[];
  readonly high: readonly number[];
  readonly volume: number;
  /** By Simpson's rule, and how much the trapezoidal rule differs along each axis. */
  mean: number;
  readonly errors: number[];
  /** Their sum, times the volume. */
  error: number;
  /** The mean change from side to side, up and down, along each axis. */
  readonly variations: number[];
  least: number;
  most: number;
  rough: number;
  /** Its forebears since the last one in which something hid from the samples. */
  readonly sightings: number;
}

export interface Survey {
  readonly cells: readonly Cell[];
  /** The least and the greatest sample, and their distance, but no less than the integrand's own range. */
  readonly extremes: Interval;
  readonly range: number;
  /** The value between them that is nearest to zero. */
  readonly base: number;
  /** The mean over the box, and the mean distance from the base. */
  readonly mean: number;
  readonly size: number;
  /** The worst of the cells, if those that were left unsearched may hold a fair share of the size. */
  readonly unsearched?: Cell;
}

const MOST_CELLS = 2 ** 14;
const NARROWEST = 2 ** -34;
/**
 * The root of the sum of the cells' squared errors, as a share of the size, by the number of axes that vary. An edge that
 * moves takes many cells, and its errors even out over the steps.
 */
const TOLERANCES = [0, 1e-4, 5e-4, 1e-3];
/** A feature below this share of the range is not searched for. */
const NEGLIGIBLE = 1e-6;
/** A feature that has come into sight is split this often, however little it adds to the integral. */
const LEAST_SIGHTINGS = 6;
/** The points in each cell that an edge crosses. Enough of them hit a feature that fills one part in RAREST_HITS of those cells. */
const SCATTERED = 48;
const RAREST_HITS = 30;
/** The steps of the R3 sequence, which covers a cube evenly. */
export const STRIDES = [0.8191725133961645, 0.6710436067037893, 0.5497004779019703];
const SIMPSON = [1 / 6, 2 / 3, 1 / 6];

export function between(low: number, high: number, share: number): number {
  return share === 1 ? high : low + share * (high - low);
}

function doubtOf(cell: Cell, range: number): number {
  return isHiding(cell, range) ? cell.rough * cell.volume : cell.error;
}

function mostInDoubt(cells: readonly Cell[], count: number, range: number): Cell[] {
  return cells.toSorted((a, b) => doubtOf(b, range) - doubtOf(a, range)).slice(0, count);
}

function isHiding({ rough, least, most }: Cell, range: number): boolean {
  return rough > 4 * (most - least) + NEGLIGIBLE * range;
}

/**
 * Adaptive cubature that cannot miss a feature. A cell is halved while its error counts, and also while its roughness
 * far exceeds what its samples show, since something then hides between them.
 */
export function survey(integrand: Integrand): Survey {
  const search = new Search(integrand);
  const cells = search.firstCells();
  for (let fresh = cells; ; ) {
    search.sample(fresh);
    const { range, size } = summarise(cells, integrand.range);
    let erring = 1;
    for (const { error } of cells) if (error > 1e-7 * size) erring++;
    const allowed = (TOLERANCES[search.axes.length] * size) / Math.sqrt(erring);
    const wanted = cells.filter(
      (cell) =>
        (cell.error > allowed + 1e-12 * Math.abs(cell.mean) * cell.volume ||
          isHiding(cell, range) ||
          (cell.sightings < LEAST_SIGHTINGS && cell.rough > 1e-3 * range)) &&
        search.longestAxis(cell) >= 0,
    );
    const room = MOST_CELLS + search.firstCount - cells.length;
    if (wanted.length === 0 || room < MOST_CELLS / 64) {
      const hiding = wanted.filter((cell) => isHiding(cell, range));
      const hidden = hiding.reduce((sum, cell) => sum + doubtOf(cell, range), 0);
      const edges = integrand.mayJump ? cells.filter((cell) => cell.rough > NEGLIGIBLE * range) : [];
      search.resample(edges);
      const result = summarise(cells, integrand.range);
      const isUnsearched = hidden > (edges.length > 0 ? RAREST_HITS : 0.1) * result.size;
      return { ...result, unsearched: isUnsearched ? mostInDoubt(hiding, 1, range)[0] : undefined };
    }
    // When room is short it goes to the cells that may be most wrong, so that some go deep rather than all a little way.
    const chosen = wanted.length <= room / 2 ? wanted : mostInDoubt(wanted, room / 4, range);
    const others = search.halve(chosen, range);
    for (const cell of others) cells.push(cell);
    fresh = chosen.concat(others);
  }
}

function summarise(cells: readonly Cell[], leastRange: number): Survey {
  let [least, most, mean, size] = [Infinity, -Infinity, 0, 0];
  for (const cell of cells) {
    least = Math.min(least, cell.least);
    most = Math.max(most, cell.most);
    mean += cell.mean * cell.volume;
  }
  const base = Math.max(least, Math.min(most, 0));
  for (const cell of cells) size += Math.abs(cell.mean - base) * cell.volume;
  return { cells, extremes: [least, most], range: Math.max(leastRange, most - least), base, mean, size };
}

function cellOf(low: readonly number[], high: readonly number[], sightings: number): Cell {
  const volume = (high[0] - low[0]) * (high[1] - low[1]) * (high[2] - low[2]);
  return {
    low,
    high,
    volume,
    mean: 0,
    errors: [0, 0, 0],
    error: 0,
    variations: [0, 0, 0],
    least: 0,
    most: 0,
    rough: 0,
    sightings,
  };
}

class Search {
  readonly firstCount: number;
  readonly axes: number[];
  /** Each sample of a cell: 0, 1 or 2 along each axis, and its weight. */
  private readonly lattice: { readonly places: number[]; readonly weight: number }[];

  constructor(private readonly integrand: Integrand) {
    this.axes = [0, 1, 2].filter((axis) => integrand.divisions[axis] > 0);
    this.firstCount = this.axes.reduce((count, axis) => count * integrand.divisions[axis], 1);
    this.lattice = Array.from({ length: 3 ** this.axes.length }, (_, j) => {
      const places = [0, 1, 2].map((axis) =>
        this.axes.includes(axis) ? Math.floor(j / 3 ** this.axes.indexOf(axis)) % 3 : 1,
      );
      return { places, weight: this.axes.reduce((weight, axis) => weight * SIMPSON[places[axis]], 1) };
    });
  }

  firstCells(): Cell[] {
    const counts = this.integrand.divisions.map((count) => count || 1);
    return Array.from({ length: this.firstCount }, (_, i) => {
      const places = [i % counts[0], Math.floor(i / counts[0]) % counts[1], Math.floor(i / (counts[0] * counts[1]))];
      const [low, high] = [0, 1].map((end) => places.map((place, axis) => (place + end) / counts[axis]));
      return cellOf(low, high, 0);
    });
  }

  sample(cells: readonly Cell[]): void {
    const { integrand, lattice, axes } = this;
    const { length } = lattice;
    const points = [0, 1, 2].map((axis) => {
      const column = new Float64Array(length * cells.length);
      const places = lattice.map((sample) => sample.places[axis]);
      const three = new Float64Array(3);
      for (let i = 0; i < cells.length; i++) {
        three[0] = between(integrand.low[axis], integrand.high[axis], cells[i].low[axis]);
        three[2] = between(integrand.low[axis], integrand.high[axis], cells[i].high[axis]);
        three[1] = (three[0] + three[2]) / 2;
        for (let j = 0; j < length; j++) column[length * i + j] = three[places[j]];
      }
      return column;
    });
    const values = integrand.at(points);
    // A formula may have no value at a lone point, as sin(r) / r has none at 0.
    for (let at = 0; at < values.length; at++) if (!Number.isFinite(values[at])) values[at] = 0;
    const roughs = this.roughnessOf(cells);
    for (const [i, cell] of cells.entries()) {
      cell.least = cell.most = values[length * i];
      for (let j = 0, at = length * i; j < length; j++, at++) {
        const { places, weight } = lattice[j];
        cell.mean += weight * values[at];
        cell.least = Math.min(cell.least, values[at]);
        cell.most = Math.max(cell.most, values[at]);
        for (let k = 0, stride = 1; k < axes.length; k++, stride *= 3) {
          if (places[axes[k]] !== 1) continue;
          const [before, after] = [values[at] - values[at - stride], values[at + stride] - values[at]];
          cell.errors[axes[k]] += (weight * Math.abs(after - before)) / 4;
          cell.variations[axes[k]] += 1.5 * weight * (Math.abs(before) + Math.abs(after));
        }
      }
      // The two rules agree by chance across a point of inflection, so a steep cell is in doubt whatever they say.
      const height = Math.max(-cell.least, cell.most) || 1;
      for (const axis of axes)
        cell.errors[axis] += 0.02 * cell.variations[axis] * (cell.variations[axis] / height) ** 2;
      cell.error = (cell.errors[0] + cell.errors[1] + cell.errors[2]) * cell.volume;
      cell.rough = roughs ? roughs[i] : 6 * Math.max(...cell.errors);
    }
  }

  /**
   * Takes the means afresh at scattered points. Simpson's rule errs alike all along an edge that runs with the cells'
   * diagonals, and the choice of what to halve has been biased by what it saw.
   */
  resample(cells: readonly Cell[]): void {
    const { low, high } = this.integrand;
    const points = STRIDES.map((stride, axis) => {
      const column = new Float64Array(SCATTERED * cells.length);
      for (let at = 0, share = 0.5; at < column.length; at++) {
        const cell = cells[Math.floor(at / SCATTERED)];
        share += share + stride < 1 ? stride : stride - 1;
        column[at] = between(low[axis], high[axis], between(cell.low[axis], cell.high[axis], share));
      }
      return column;
    });
    const values = this.integrand.at(points);
    for (const [i, cell] of cells.entries()) {
      cell.mean = 0;
      for (let at = SCATTERED * i; at < SCATTERED * (i + 1); at++) {
        if (!Number.isFinite(values[at])) continue;
        cell.mean += values[at] / SCATTERED;
        cell.least = Math.min(cell.least, values[at]);
        cell.most = Math.max(cell.most, values[at]);
      }
    }
  }

  /** Of those that `counts` and that can still be halved; -1 if there is none. */
  longestAxis({ low, high }: Cell, counts?: (axis: number) => boolean): number {
    let [best, longest] = [-1, NARROWEST];
    for (const axis of this.axes) {
      if (high[axis] - low[axis] > longest && (counts?.(axis) ?? true))
        [best, longest] = [axis, high[axis] - low[axis]];
    }
    return best;
  }

  /**
   * Across the axis that causes the roughness or the error, so that a thin strip or a brief pulse takes few cells.
   * Each cell becomes its lower half, and the upper ones are returned.
   */
  halve(cells: readonly Cell[], range: number): Cell[] {
    const hiding = cells.filter((cell) => isHiding(cell, range));
    const flattened = [0, 1, 2].map((axis) => (this.axes.includes(axis) ? this.roughnessOf(hiding, axis) : undefined));
    let i = 0;
    return cells.map((cell) => {
      const { low, high, errors, rough } = cell;
      const hides = cell === hiding[i];
      const worst = Math.max(...errors);
      const cause = this.longestAxis(cell, (axis) =>
        hides ? (flattened[axis] as Float64Array)[i] < rough / 2 : errors[axis] > worst / 4,
      );
      const axis = cause < 0 ? this.longestAxis(cell) : cause;
      const middle = (low[axis] + high[axis]) / 2;
      const sightings = hides ? 0 : cell.sightings + 1;
      if (hides) i++;
      Object.assign(cell, cellOf(low, high.with(axis, middle), sightings));
      return cellOf(low.with(axis, middle), high, sightings);
    });
  }

  /** With no width along `flat`, if that is given. */
  private roughnessOf(cells: readonly Cell[], flat?: number): Float64Array | undefined {
    const { low, high, roughness } = this.integrand;
    if (!roughness) return undefined;
    const [middles, reaches] = [0, 1].map(() => [0, 1, 2].map(() => new Float64Array(cells.length)));
    for (let axis = 0; axis < 3; axis++) {
      for (let i = 0; i < cells.length; i++) {
        middles[axis][i] = between(low[axis], high[axis], (cells[i].low[axis] + cells[i].high[axis]) / 2);
        if (axis !== flat)
          reaches[axis][i] = ((cells[i].high[axis] - cells[i].low[axis]) * (high[axis] - low[axis])) / 2;
      }
    }
    return roughness(middles, reaches).map((rough) => rough || 0);
  }
}
