import { InputError } from '../errors.js';
import { parseKernel } from '../kernels/parse-kernel.js';
import { explain } from './explain.js';
import { compileFormulas } from './formulas.js';
import { LIMITS } from './limits.js';
import type { Moment, Scenario } from './scenario.js';
import { ScenarioError, show } from './scenario-error.js';
import { Schedule, type Timing } from './schedule.js';
import { gridSchema, scenarioSchema } from './schema.js';

/** Turns a moment into a number. `place` is its key, for messages. */
export type Clock = (moment: Moment, place: string) => number;

export function plainTime(moment: Moment, place: string): number {
  if (typeof moment === 'number') return moment;
  const remedy = Number.isFinite(Number(moment)) ? 'without quotes' : 'since only a velocity file brings dates';
  throw new ScenarioError(place, `it cannot be ${show(moment)}. Give a number, ${remedy}.`);
}

/** With no step given it has one from each output to the next, until the solver has chosen. */
export function scheduleOf({ time, output }: Scenario, clock: Clock, dateAt?: Timing['dateAt']): Schedule {
  const [start, end] = [clock(time.start ?? 0, 'time.start'), clock(time.end, 'time.end')];
  return new Schedule({
    start,
    end,
    step: time.step ?? end - start,
    times: output?.times?.map((moment, k) => clock(moment, `output.times[${k}]`)),
    every: output?.every,
    dateAt,
  });
}

export function checkGrid(size: readonly [number, number], place: string, frames = 1): void {
  if (!gridSchema.safeParse(size).success) {
    throw new ScenarioError(place, `it cannot be ${show(size)}. Give two counts from 1 to ${LIMITS.gridSide}.`);
  }
  const cells = size[0] * size[1];
  if (cells > LIMITS.gridCells) {
    throw new ScenarioError(place, `it has ${cells} cells, and the limit is ${LIMITS.gridCells}. Use a coarser grid.`);
  }
  if (cells * frames > LIMITS.outputValues) {
    const cause = `${frames} output times make ${cells * frames} values, and the limit is ${LIMITS.outputValues}`;
    throw new ScenarioError(place, `${cause}. Use a coarser grid or fewer times.`);
  }
}

/** Gives a key to the input errors of code that knows nothing of scenarios. */
export function atKey<T>(place: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const { message } = error;
    throw new ScenarioError(place, message.startsWith(`${place}: `) ? message.slice(place.length + 2) : message);
  }
}

function checkDomain(domain: Scenario['domain'], hasFile: boolean): void {
  if (!domain && !hasFile) {
    throw new ScenarioError('domain', 'it is missing. Give {"x": [a, b], "y": [c, d]}, or a velocity file.');
  }
  for (const [axis, [low, high]] of Object.entries(domain ?? {})) {
    const place = `domain.${axis}`;
    if (!(low < high)) {
      const dateLine = hasFile && axis === 'x' ? ' Across the date line, write [170, 190].' : '';
      throw new ScenarioError(place, `[${low}, ${high}] is empty. Give the lower end first.${dateLine}`);
    }
    const size = Math.max(Math.abs(low), Math.abs(high));
    if (size > 1e30 || high - low < Math.max(1e-30, 1e-9 * size)) {
      throw new ScenarioError(place, `[${low}, ${high}] is beyond the precision of the solver. Shift or rescale it.`);
    }
  }
}

function checkCombinations(scenario: Scenario): void {
  const { velocity, flux, diffusion, source, output, boundary, nodes } = scenario;
  if ([velocity, flux, diffusion, source].every((term) => term === undefined)) {
    throw new ScenarioError('scenario', 'it has no equation. Give velocity, flux, diffusion or source.');
  }
  if (output?.times && output.every !== undefined) {
    throw new ScenarioError('output.every', 'it cannot go with output.times. Remove one of them.');
  }
  if (boundary?.inflow !== undefined && ![boundary.x, boundary.y].some((kind) => (kind ?? 'open') === 'open')) {
    throw new ScenarioError('boundary.inflow', 'no side is open, so nothing enters. Remove it, or open a side.');
  }
  if (boundary?.inflow !== undefined && !velocity && !flux) {
    const cause = 'only a velocity or a flux carries it in, and diffusion does not cross the sides';
    throw new ScenarioError('boundary.inflow', `${cause}. Remove it, or hold values near a side with a source.`);
  }
  const { minSpacing = 0, maxSpacing = Infinity, coarsen = 0, refine = 1 } = nodes ?? {};
  if (minSpacing > maxSpacing) {
    throw new ScenarioError('nodes.minSpacing', `${minSpacing} is above nodes.maxSpacing, ${maxSpacing}. Lower it.`);
  }
  if (coarsen > refine)
    throw new ScenarioError('nodes.coarsen', `${coarsen} is above nodes.refine, ${refine}. Lower it.`);
}

/**
 * Checks all that can be checked without reading a file, and returns a copy.
 * Throws a `ScenarioError` or a `FormulaError` for the first fault.
 */
export function checkScenario(input: unknown): Scenario {
  if (typeof input === 'string') {
    throw new ScenarioError('scenario', 'it is a text. Give an object, examples[name] or readScenario(json).');
  }
  const result = scenarioSchema.safeParse(input);
  if (!result.success) throw explain(result.error.issues, input);
  const scenario = result.data as Scenario;
  const { velocity, interpolation, initial, exact, output } = scenario;
  const hasFile = velocity !== undefined && 'file' in velocity;
  checkCombinations(scenario);
  checkDomain(scenario.domain, hasFile);
  compileFormulas(scenario);

  const kernels = { interpolation: interpolation?.kernel, initial: typeof initial === 'object' && initial.kernel };
  for (const [key, kernel] of Object.entries(kernels)) if (kernel) atKey(`${key}.kernel`, () => parseKernel(kernel));
  if (!hasFile && typeof exact === 'object')
    exact.times.forEach((moment, k) => void plainTime(moment, `exact.times[${k}]`));
  const frames = hasFile ? 1 : scheduleOf(scenario, plainTime).outputTimes.length;
  if (output?.grid) checkGrid(output.grid, 'output.grid', frames);
  return scenario;
}
