import { InputError } from '../errors.js';
import { monomials } from '../numerics/monomials.js';
import { spread } from './box.js';
import { findSpikes, hasStructure } from './despike.js';
import { counted, readPoints, readValues } from './input.js';
import {
  fitScheme,
  LARGEST_DEFAULT_GLOBAL,
  neighborScheme,
  type Plan,
  planFor,
  requireDenseMemory,
} from './methods.js';
import { Pacer } from './pacer.js';
import { type Problem, type RowMap, type Sites, valueRanges } from './problem.js';
import type { Scheme } from './scheme.js';
import { readSettings, type Settings } from './settings.js';
import { gatherSites, type Reporter } from './sites.js';
import { sphereBasis } from './sphere/cap-frame.js';
import { tune, type Window, withParameters } from './tune.js';
import type { InterpolationWarning, InterpolatorInfo, InterpolatorOptions, Method, Points, Values } from './types.js';
import {
  reportMisfit,
  reportSpikes,
  requireEnoughSites,
  typicalSpacing,
  warnIfNarrow,
  warnIfThin,
  wholeStencil,
} from './verdicts.js';

/** A finished fit, before it is given a backend. */
export interface Fit {
  readonly plan: Plan;
  readonly scheme: Scheme;
  readonly rows: RowMap;
  readonly scale: readonly number[];
  readonly smoothing: InterpolatorInfo['smoothing'];
  readonly warnings: InterpolationWarning[];
}

/** Up to this many sites a global fit is tuned on all of them at once. */
const LARGEST_TUNING_WINDOW = 1000;
const PROGRESS_STEPS = 1000;

export function problemOn(
  sites: Sites,
  { kernel, degree }: Pick<Problem, 'kernel' | 'degree'>,
  epsilon: number,
): Problem {
  const basis = sites.sphere ? sphereBasis(degree, false) : monomials(sites.dimension, degree);
  return { ...sites, kernel, degree, epsilon, basis, ranges: valueRanges(sites) };
}

function chooseMethod({ method, neighbors }: Settings, count: number, reporter: Reporter): Method {
  if (method !== 'auto') return method;
  if (neighbors !== undefined) return 'neighbors';
  if (count <= LARGEST_DEFAULT_GLOBAL) return 'global';
  const message =
    `Using a partition of unity, since the ${counted(count, 'point')} are more than the ` +
    `${LARGEST_DEFAULT_GLOBAL.toLocaleString('en-US')} that a global fit takes by default. Set \`method\` to choose.`;
  reporter.warn({ code: 'method', rows: [], message });
  return 'partition';
}

/** Samples that see the data as the method will: whole, in stencils, or in patches of which the middle counts. */
function tuningWindows(plan: Plan): Window[] {
  const { problem, method } = plan;
  if (plan.size === problem.count && plan.size <= LARGEST_TUNING_WINDOW)
    return [{ members: plan.whole.members, scored: plan.size }];
  const size = method === 'global' ? 400 : Math.min(plan.size + 1, LARGEST_TUNING_WINDOW);
  const scored = method === 'neighbors' ? 1 : Math.ceil(size / 2);
  const stencils = neighborScheme(plan);
  const count = Math.ceil(Math.min(1200 / scored, 400, 1e9 / size ** 3));
  return Array.from(spread(problem.count, count), (slot: number): Window => {
    return { members: stencils.stencilAtSite(plan.tree().order[slot], size).members, scored };
  });
}

async function tunedPlan(plan: Plan, settings: Settings, pacer: Pacer, reporter: Reporter): Promise<[Plan, number]> {
  const { problem, method } = plan;
  const bounded = method === 'global' && problem.kernel.compact && problem.count > LARGEST_DEFAULT_GLOBAL;
  const free = { epsilon: settings.epsilon === 'auto', smoothing: settings.givenSmoothing === 'auto', bounded };
  const { epsilon, smoothing, narrowest } = await pacer.run(
    tune(problem, tuningWindows(plan), typicalSpacing(problem), free),
  );
  pacer.finish();
  if (narrowest) {
    const message =
      'The best `epsilon` is the largest tried, so neighbouring values say little about each other. ' +
      'If the data is noisy, set `smoothing` to "auto".';
    reporter.warn({ code: 'tuning', rows: [], message });
  }
  return [replan(plan, withParameters(problem, epsilon, smoothing)), smoothing];
}

/** Smooths the sites that would throw spikes, or only warns of them. */
async function despikedPlan(
  plan: Plan,
  rows: RowMap,
  { despike }: Settings,
  pacer: Pacer,
  reporter: Reporter,
): Promise<Plan> {
  const { problem } = plan;
  // A kernel with a kink does not carry slopes on.
  if (!despike || problem.kernel.continuity < 1) return plan;
  const spikes = await pacer.run(findSpikes(problem, plan.tree()), PROGRESS_STEPS / 5);
  if (!spikes || !(spikes.confirmed || despike === true)) return plan;
  const apply = despike === true || (despike === 'auto' && hasStructure(problem, plan.tree()));
  const { smoothing } = spikes;
  return reportSpikes(problem, smoothing, rows, apply, reporter) && apply
    ? replan(plan, { ...problem, smoothing })
    : plan;
}

/** The same sites with another epsilon or smoothing, on which the frame and the anchors depend. */
function replan(plan: Plan, problem: Problem): Plan {
  return { ...plan, problem, whole: wholeStencil(problem) };
}

export function reporterFor(options: InterpolatorOptions, warnings: InterpolationWarning[]): Reporter {
  const { nameRow = (row: number): string => `row ${row}`, onWarning } = options;
  const warn = (warning: InterpolationWarning): void => {
    warnings.push(warning);
    if (onWarning) onWarning(warning);
    else console.warn(`scatterflow: ${warning.message}`);
  };
  return { nameRow, warn };
}

/** Checks the input, explains what it does with it, and fits. */
export async function fitData(points: Points, values: Values, options: InterpolatorOptions): Promise<Fit> {
  const warnings: InterpolationWarning[] = [];
  const reporter = reporterFor(options, warnings);
  const coordinates = readPoints(points, options.dimension, 'points', reporter.nameRow);
  if (coordinates.rows === 0) throw new InputError('There are no points to fit. Give at least one.');
  const data = readValues(values, coordinates.rows, reporter.nameRow);
  const settings = readSettings(options, coordinates.width, coordinates.rows, reporter);
  const [sites, rows] = gatherSites(coordinates, data, settings, reporter);
  requireEnoughSites(sites, settings);

  const problem = problemOn(sites, settings, settings.epsilon === 'auto' ? 1 : settings.epsilon);
  let plan = planFor(problem, wholeStencil(problem), chooseMethod(settings, sites.count, reporter), settings.neighbors);
  if (!problem.kernel.compact) requireDenseMemory(plan);
  warnIfThin(problem, plan.whole, reporter);

  let smoothing = settings.givenSmoothing;
  if (settings.epsilon === 'auto' || smoothing === 'auto') {
    const [tuned, factor] = await tunedPlan(plan, settings, new Pacer(options, 'tune', PROGRESS_STEPS), reporter);
    plan = tuned;
    if (smoothing === 'auto') smoothing = factor;
  }
  warnIfNarrow(plan.problem, reporter);

  const pacer = new Pacer(options, 'fit', PROGRESS_STEPS);
  await pacer.pause(0);
  const despiked = await despikedPlan(plan, rows, settings, pacer, reporter);
  if (despiked !== plan) [plan, smoothing] = [despiked, 'per point'];
  const [scheme, misfit] = await pacer.run(fitScheme(plan));
  reportMisfit(plan.problem, rows, misfit, reporter);
  pacer.finish();
  return { plan, scheme, rows, scale: settings.scale, smoothing, warnings };
}
