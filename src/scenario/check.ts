import { GLOBE } from '../geometry/domain.js';
import { readKernel, readSettings } from '../interpolate/settings.js';
import { decodeText } from '../io/text.js';
import { parseKernel } from '../kernels/parse-kernel.js';
import { checkEquation } from '../transport/equation.js';
import { checkNodeOptions, chooseInterpolation } from '../transport/settings.js';
import { type CompiledScenario, compileScenario } from './compile.js';
import { explain } from './explain.js';
import { checkTimesBeforeFile, pose } from './pose.js';
import { probeFormulas } from './probe.js';
import type { InitialFromTable, Scenario } from './scenario.js';
import { atKey, ScenarioError } from './scenario-error.js';
import { scenarioSchema } from './schema.js';
import { domainKeys } from './sphere.js';

function checkDomain(domain: Scenario['domain'], hasFile: boolean): void {
  const { sphere } = domainKeys({ domain });
  if (sphere) {
    const partial = (['x', 'y'] as const).find((axis) => domain?.[axis]?.some((end, k) => end !== GLOBE[axis][k]));
    if (partial)
      throw new ScenarioError(`domain.${partial}`, 'a sphere is always whole. Remove this key, or domain.sphere.');
    if (sphere > 1e30 || sphere < 1e-30)
      throw new ScenarioError('domain.sphere', `${sphere} is beyond the precision of the solver. Rescale it.`);
    return;
  }
  if (!domain?.x && !domain?.y) {
    if (hasFile) return;
    throw new ScenarioError(
      'domain',
      `it ${domain ? 'has no sides' : 'is missing'}. Give {"x": [a, b], "y": [c, d]}, "sphere", or a velocity file.`,
    );
  }
  for (const axis of ['x', 'y'] as const) {
    const place = `domain.${axis}`;
    if (!domain[axis]) throw new ScenarioError(place, 'it is missing. Give two numbers, as in [0, 1].');
    const [low, high] = domain[axis];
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

/** Puts the options to the reader and the fit, with no rows. */
function checkTableOptions({ encoding, kernel, epsilon, smoothing, neighbors }: InitialFromTable, key: string): void {
  atKey(`${key}.encoding`, () => decodeText(new Uint8Array(), `${key}.encoding`, { encoding }));
  atKey(`${key}.kernel`, () => readKernel(kernel, 2));
  const silent = { nameRow: String, warn: (): void => {} };
  atKey(key, () => readSettings({ kernel, epsilon, smoothing, neighbors }, 2, 0, silent));
}

/** `checkScenario`, with all that it compiles on the way. */
export function checkAndCompile(input: unknown): CompiledScenario {
  if (typeof input === 'string') {
    throw new ScenarioError('scenario', 'it is a text. Give an object, examples[name] or readScenario(json).');
  }
  const result = scenarioSchema.safeParse(input);
  if (!result.success) throw explain(result.error.issues, input);
  const scenario = result.data as Scenario;
  const { nodes = {}, interpolation = {}, output } = scenario;
  if (output?.times && output.every !== undefined) {
    throw new ScenarioError('output.every', 'it cannot go with output.times. Remove one of them.');
  }
  const compiled = compileScenario(scenario);
  const hasFile = compiled.velocities.files.length > 0;
  checkDomain(scenario.domain, hasFile);
  const { kernel } = interpolation;
  if (kernel) atKey('interpolation.kernel', () => parseKernel(kernel));
  for (const { table, prefix } of compiled.tracers) if (table) checkTableOptions(table, `${prefix}initial`);

  if (hasFile) {
    // The file brings the domain and the clock, so the rules that need them wait for it.
    checkTimesBeforeFile(compiled);
    atKey('interpolation', () => chooseInterpolation({ interpolation }));
    atKey('nodes', () => checkNodeOptions(nodes));
  } else {
    const { problem } = pose(compiled);
    probeFormulas(problem);
    atKey('scenario', () => checkEquation(problem));
  }
  return compiled;
}

/**
 * Checks all that can be checked without reading a file, and returns a copy.
 * Throws a `ScenarioError` or a `FormulaError` for the first fault.
 */
export function checkScenario(input: unknown): Scenario {
  return checkAndCompile(input).scenario;
}
