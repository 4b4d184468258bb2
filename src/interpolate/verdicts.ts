import { InputError } from '../errors.js';
import { monomialCount, monomials } from '../numerics/monomials.js';
import { sequence, spread, squaredDistance } from './box.js';
import type { Frame } from './frame.js';
import { counted, listSome } from './input.js';
import { type Misfit, TOLERATED_MISFIT } from './patch.js';
import type { Problem, RowMap, Sites } from './problem.js';
import type { Reporter } from './sites.js';
import { capAround } from './sphere/cap-frame.js';
import { type Stencil, stencilOn } from './system.js';
import { isStout } from './widen.js';

export function rounded(value: number): string {
  return String(Number(value.toPrecision(3)));
}

function linear(problem: Problem): Problem {
  return { ...problem, degree: 1, basis: monomials(problem.dimension, 1) };
}

function flatShape(dimension: number): string {
  return dimension === 2 ? 'one line' : dimension === 3 ? 'one plane or line' : 'one hyperplane';
}

type Model = Pick<Problem, 'kernel' | 'degree'>;

function lowerDegree({ kernel, degree }: Model): string {
  return degree >= kernel.order ? 'lower `degree`' : 'take a kernel that needs a lower degree, such as linear';
}

export function requireEnoughSites(sites: Sites, model: Model): void {
  const { count, dimension, sphere, points } = sites;
  const needed = sphere
    ? capAround(points, sequence(count), model).basis.count
    : monomialCount(dimension, model.degree);
  if (count >= needed) return;
  throw new InputError(
    `Too few points: degree ${model.degree} ${sphere ? 'on the sphere' : `in ${dimension}-D`} needs at least ${needed} distinct ones, and the data ` +
      `has ${count}. Add points, or ${lowerDegree(model)}.`,
  );
}

/** All the sites as one stencil. This is decided in f64 before any backend is chosen, so both give the same verdict. */
export function wholeStencil(problem: Problem, frame?: Frame): Stencil {
  const { count, dimension, degree } = problem;
  const members = sequence(count);
  const whole = stencilOn(problem, members, frame);
  if (whole) return whole;
  const lower = lowerDegree(problem);
  if (problem.sphere) {
    const shape =
      degree > 1 && stencilOn(linear(problem), members)
        ? `one curve of degree ${degree}, such as a few parallels or meridians`
        : 'one circle of the sphere, such as a parallel or a meridian';
    throw new InputError(
      `All ${count} points lie on ${shape}, so they do not determine a polynomial of degree ${degree}. Add points off it, or ${lower}.`,
    );
  }
  if (!stencilOn(linear(problem), members)) {
    throw new InputError(
      `All ${count} points lie on ${flatShape(dimension)} (they are ${dimension === 2 ? 'collinear' : 'degenerate'}), ` +
        `so they do not determine a polynomial of degree ${degree}. Drop a coordinate, add a point off it, or ${lower}.`,
    );
  }
  throw new InputError(
    `All ${count} points lie on one curve or surface of degree ${degree}, such as a circle or a few lines, so they do ` +
      `not determine a polynomial of that degree. Add points off it, or ${lower}.`,
  );
}

export function warnIfThin(problem: Problem, whole: Stencil, reporter: Reporter): void {
  if (problem.degree < 1 || isStout(problem, whole)) return;
  const message = problem.sphere
    ? `The points all but lie on one circle or curve of the sphere, so values off it are unreliable. Add points off it, or ${lowerDegree(problem)}.`
    : `The points all but lie on ${flatShape(problem.dimension)} or curve, so values off it are unreliable. ` +
      'If the axes have different units, pass `scale`.';
  reporter.warn({ code: 'ill-conditioned', rows: [], message });
}

export function reportMisfit(problem: Problem, rows: RowMap, { size, site }: Misfit, reporter: Reporter): void {
  if (size <= TOLERATED_MISFIT) return;
  const { kernel, epsilon } = problem;
  const row = rows.site.indexOf(site);
  const cause = kernel.scaleInvariant
    ? 'Some points are too close together for this kernel. Raise `mergeDistance`, or add `smoothing`.'
    : `With \`epsilon\` ${rounded(epsilon)} the ${kernel.name} kernel is too flat for f64. Raise \`epsilon\`, set it to "auto", or add \`smoothing\`.`;
  if (!Number.isFinite(size)) throw new InputError(`The fit overflows at ${reporter.nameRow(row)}. ${cause}`);
  const message = `The fit misses its own data by ${rounded(size)} of their range at ${reporter.nameRow(row)}. ${cause}`;
  reporter.warn({ code: 'ill-conditioned', rows: [row], message });
}

/** Names the rows at which `smoothing` exceeds the problem's, the worst first. Returns whether there are any. */
export function reportSpikes(
  problem: Problem,
  smoothing: Float64Array,
  { site }: RowMap,
  applied: boolean,
  reporter: Reporter,
): boolean {
  const raised = (row: number): number => smoothing[site[row]] - problem.smoothing[site[row]];
  const rows = Array.from(sequence(site.length).filter((row: number): boolean => raised(row) > 0));
  if (rows.length === 0) return false;
  const names = listSome(
    rows.toSorted((a: number, b: number): number => raised(b) - raised(a)),
    reporter.nameRow,
  );
  const count = counted(rows.length, 'row');
  const message = applied
    ? `Smoothed ${count} whose disagreement with close neighbours would throw spikes into the surface: ${names}. Set \`smoothing\` to 0 to pass through them all.`
    : `Expect spikes in the surface, as ${count} disagree with close neighbours: ${names}. Pass \`despike: true\`, or set \`smoothing\` to "auto".`;
  reporter.warn({ code: applied ? 'despiked' : 'spikes', rows, message });
  return true;
}

/** The median distance from a site to its nearest neighbour, from a sample. */
export function typicalSpacing({ points, count, dimension }: Problem): number {
  const spacings = Float64Array.from(spread(count, 21), (site: number): number => {
    let least = Infinity;
    for (let other = 0; other < count; other++) {
      if (other !== site) least = Math.min(least, squaredDistance(points, dimension, site, other));
    }
    return Math.sqrt(least);
  });
  return count > 1 ? spacings.sort()[spacings.length >> 1] : 1;
}

/** The opposite of a flat kernel passes through all the data and says nothing in between. */
export function warnIfNarrow(problem: Problem, reporter: Reporter): void {
  const { kernel, epsilon, count } = problem;
  if (kernel.order > 0 || count < 2) return;
  const spacing = typicalSpacing(problem);
  if (kernel.value(epsilon * spacing) > 1e-3 * kernel.value(0)) return;
  const message =
    `With \`epsilon\` ${rounded(epsilon)} the ${kernel.name} kernel dies out between the ${counted(count, 'point')}, ` +
    `which lie about ${rounded(spacing)} apart, so the fit is a bed of nails. Lower \`epsilon\` or set it to "auto".`;
  reporter.warn({ code: 'narrow-kernel', rows: [], message });
}
