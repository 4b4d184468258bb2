import { readKernel, readSettings } from '../interpolate/settings.js';
import { decodeText } from '../io/text.js';
import { knownSpeed } from '../io/velocity/units.js';
import { parseKernel } from '../kernels/parse-kernel.js';
import { checkEquation } from '../transport/equation.js';
import { checkNodeOptions, chooseInterpolation } from '../transport/settings.js';
import { explain } from './explain.js';
import { compileFormulas, type ScenarioFormulas } from './formulas.js';
import { checkTimesBeforeFile, pose } from './pose.js';
import { probeFormulas } from './probe.js';
import type { InitialFromTable, Scenario } from './scenario.js';
import { atKey, ScenarioError } from './scenario-error.js';
import { scenarioSchema } from './schema.js';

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
  const { velocity, flux, diffusion, source, output, boundary } = scenario;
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
}

/** Puts the options to the reader and the fit, with no rows. */
function checkTableOptions({ encoding, kernel, epsilon, smoothing, neighbors }: InitialFromTable): void {
  atKey('initial.encoding', () => decodeText(new Uint8Array(), 'initial.encoding', { encoding }));
  atKey('initial.kernel', () => readKernel(kernel, 2));
  const silent = { nameRow: String, warn: (): void => {} };
  atKey('initial', () => readSettings({ kernel, epsilon, smoothing, neighbors }, 2, 0, silent));
}

/** `checkScenario`, with the formulas that it compiles on the way. */
export function checkAndCompile(input: unknown): { scenario: Scenario; formulas: ScenarioFormulas } {
  if (typeof input === 'string') {
    throw new ScenarioError('scenario', 'it is a text. Give an object, examples[name] or readScenario(json).');
  }
  const result = scenarioSchema.safeParse(input);
  if (!result.success) throw explain(result.error.issues, input);
  const scenario = result.data as Scenario;
  const { velocity, nodes = {}, interpolation = {}, initial } = scenario;
  const hasFile = velocity !== undefined && 'file' in velocity;
  checkCombinations(scenario);
  checkDomain(scenario.domain, hasFile);
  const formulas = compileFormulas(scenario);
  const { kernel } = interpolation;
  if (kernel) atKey('interpolation.kernel', () => parseKernel(kernel));
  if (typeof initial === 'object') checkTableOptions(initial);

  if (hasFile) {
    // The file brings the domain and the clock, so the rules that need them wait for it.
    const { units } = velocity;
    if (units) atKey('velocity.units', () => knownSpeed(units, 'it is'));
    checkTimesBeforeFile(scenario);
    atKey('interpolation', () => chooseInterpolation({ interpolation }));
    atKey('nodes', () => checkNodeOptions(nodes));
  } else {
    const { problem } = pose(scenario, formulas);
    atKey('scenario', () => checkEquation(problem));
    probeFormulas(problem, formulas);
  }
  return { scenario, formulas };
}

/**
 * Checks all that can be checked without reading a file, and returns a copy.
 * Throws a `ScenarioError` or a `FormulaError` for the first fault.
 */
export function checkScenario(input: unknown): Scenario {
  return checkAndCompile(input).scenario;
}
