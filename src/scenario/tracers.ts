import type { Formula } from '../formula/formula.js';
import type { TracerProblem } from '../transport/problem.js';
import { type BoundarySection, compileBoundary } from './boundaries.js';
import { type AnyExpression, atLeastZero, compile, type Definitions, PLANE, SPACE_TIME } from './formulas.js';
import { checkTracerName } from './names.js';
import { type CompiledRelease, compileRelease } from './releases.js';
import type { Duration, InitialFromTable, Moment, Scenario, Tracer } from './scenario.js';
import { ScenarioError } from './scenario-error.js';

/** Keys that mean nothing at the top level once the tracers have names. */
const OWN_KEYS = ['initial', 'source', 'releases', 'flux', 'exact'] as const;

/** A tracer with its defaults taken and its formulas compiled, in the user's time. */
export interface CompiledTracer extends Omit<TracerProblem, 'halfLife' | 'releases' | 'initial'> {
  readonly halfLife?: { readonly given: Duration; readonly place: string };
  readonly releases: readonly CompiledRelease[];
  /** It stands in place of `initialFormula`. */
  readonly table?: InitialFromTable;
  readonly exact?: { readonly formula: Formula; readonly times?: readonly Moment[] };
  readonly units?: string;
}

export function checkTracerKeys(scenario: Scenario): void {
  const { tracers, initial, releases } = scenario;
  if (!tracers) {
    if (initial !== undefined || releases) return;
    throw new ScenarioError(
      'initial',
      'it is missing. Give a formula in x, y, or {"file": path} for a table, or give releases.',
    );
  }
  const names = Object.keys(tracers);
  if (names.length === 0) throw new ScenarioError('tracers', 'it is empty. Name a tracer, or remove the key.');
  names.forEach(checkTracerName);
  const stray = OWN_KEYS.find((key) => scenario[key] !== undefined);
  if (stray)
    throw new ScenarioError(
      stray,
      `it cannot stand beside "tracers". Move it into one, as tracers.${names[0]}.${stray}.`,
    );
}

/** The solver is faster with a number, so a formula that is constant becomes one. */
function diffusionOf(given: AnyExpression, place: string, definitions: Definitions): number | Formula {
  const formula = compile(given, place, SPACE_TIME, definitions);
  return SPACE_TIME.some((variable) => formula.uses(variable)) ? formula : atLeastZero(formula.at(0, 0, 0, 0), place);
}

function exactOf(exact: Tracer['exact'], place: string, definitions: Definitions): CompiledTracer['exact'] {
  if (exact === undefined) return undefined;
  if (typeof exact !== 'object') return { formula: compile(exact, place, SPACE_TIME, definitions) };
  return { formula: compile(exact.formula, `${place}.formula`, SPACE_TIME, definitions), times: exact.times };
}

function compileTracer(
  name: string,
  own: Tracer | Tracer<number>,
  scenario: Scenario,
  definitions: Definitions,
): CompiledTracer {
  const names = scenario.tracers && Object.keys(scenario.tracers);
  const prefix = names ? `tracers.${name}.` : '';
  const all = names && { names, own: names.indexOf(name) };
  const placeOf = (key: 'diffusion' | 'halfLife'): string => (own[key] === undefined ? key : prefix + key);
  const {
    flux,
    source,
    initial = 0,
    diffusion = scenario.diffusion,
    halfLife = scenario.halfLife,
    releases = [],
  } = own;
  const fluxAlong = (axis: 'x' | 'y'): Formula =>
    compile(flux?.[axis] ?? 0, `${prefix}flux.${axis}`, ['u'], definitions, all && { ...all, ownOnly: true });
  const sections: BoundarySection[] = [
    [`${prefix}boundary`, own.boundary],
    ['boundary', scenario.boundary],
  ];
  return {
    name,
    prefix,
    flux: flux && { x: fluxAlong('x'), y: fluxAlong('y') },
    source:
      source === undefined ? undefined : compile(source, `${prefix}source`, [...SPACE_TIME, 'u'], definitions, all),
    boundary: compileBoundary(sections, scenario, definitions),
    diffusion: diffusion === undefined ? undefined : diffusionOf(diffusion, placeOf('diffusion'), definitions),
    halfLife: halfLife === undefined ? undefined : { given: halfLife, place: placeOf('halfLife') },
    releases: releases.map((release, k) => compileRelease(release, `${prefix}releases[${k}]`, definitions)),
    ...(typeof initial === 'object'
      ? { table: initial }
      : { initialFormula: compile(initial, `${prefix}initial`, PLANE, definitions) }),
    exact: exactOf(own.exact, `${prefix}exact`, definitions),
    units: own.units ?? scenario.units,
  };
}

/** A scenario without `tracers` has one, called u. */
export function compileTracers(scenario: Scenario, definitions: Definitions): CompiledTracer[] {
  const tracers = Object.entries<Tracer | Tracer<number>>(scenario.tracers ?? { u: scenario });
  return tracers.map(([name, own]) => compileTracer(name, own, scenario, definitions));
}
