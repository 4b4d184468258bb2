import { type Condition, SIDE_NAMES, type TracerBoundary } from '../transport/problem.js';
import { compile, type Definitions, SPACE_TIME } from './formulas.js';
import type { Boundary, Scenario, SideCondition } from './scenario.js';
import { ScenarioError } from './scenario-error.js';
import { domainKeys } from './sphere.js';

type Side = (typeof SIDE_NAMES)[number];

const AXES = { left: 'x', right: 'x', bottom: 'y', top: 'y' } as const;
const OPPOSITES = { left: 'right', right: 'left', bottom: 'top', top: 'bottom' } as const;

/** A `boundary` section, and its key. */
export type BoundarySection = readonly [place: string, boundary: Boundary | undefined];

/** What the first of the sections to speak of it says under one of `keys`, and where. */
function lookUp<Key extends keyof Boundary>(
  sections: readonly BoundarySection[],
  ...keys: Key[]
): { given: Boundary[Key]; place: string } {
  for (const [place, boundary] of sections) {
    const key = keys.find((each) => boundary?.[each] !== undefined);
    if (key) return { given: boundary?.[key], place: `${place}.${key}` };
  }
  return { given: undefined, place: `${sections[0][0]}.${keys[0]}` };
}

function conditionOf(given: SideCondition, place: string, definitions: Definitions): Condition | 'periodic' {
  if (typeof given === 'string') return given;
  return 'value' in given
    ? { value: compile(given.value, `${place}.value`, SPACE_TIME, definitions) }
    : { flux: compile(given.flux, `${place}.flux`, SPACE_TIME, definitions) };
}

/** The boundary of one tracer. Its own section comes before the scenario's. */
export function compileBoundary(
  sections: readonly BoundarySection[],
  scenario: Scenario,
  definitions: Definitions,
): TracerBoundary {
  const domain = domainKeys(scenario);
  const extra = domain.sphere && lookUp(sections, ...SIDE_NAMES, 'x', 'y', 'inflow');
  if (extra && extra.given !== undefined)
    throw new ScenarioError(extra.place, 'a sphere has no sides. Remove this key, or give the domain x and y instead.');
  const side = (name: Side): Condition | 'periodic' => {
    // Longitudes wrap, and latitudes end.
    if (domain.sphere) return AXES[name] === 'x' ? 'periodic' : 'wall';
    const { given = 'open', place } = lookUp(sections, name, AXES[name]);
    const opposite = OPPOSITES[name];
    if (given === 'periodic' && lookUp(sections, opposite, AXES[name]).given !== 'periodic') {
      const cause = `the ${name} side is periodic, and the ${opposite} side is not`;
      throw new ScenarioError(place, `${cause}. Make both periodic, or neither.`);
    }
    return conditionOf(given, place, definitions);
  };
  const [left, right, bottom, top] = SIDE_NAMES.map(side);
  const [solid, inflow] = [lookUp(sections, 'solid'), lookUp(sections, 'inflow')];
  if (solid.given && domain.solid === undefined) {
    throw new ScenarioError(solid.place, 'there are no obstacles. Give them in domain.solid, or remove this key.');
  }
  return {
    left,
    right,
    bottom,
    top,
    solid: conditionOf(solid.given ?? 'wall', solid.place, definitions) as TracerBoundary['solid'],
    inflow: inflow.given === undefined ? undefined : compile(inflow.given, inflow.place, SPACE_TIME, definitions),
  };
}

/** What the checks need to know of a tracer. */
interface Bounded {
  readonly name: string;
  readonly prefix: string;
  readonly boundary: TracerBoundary;
  readonly diffusion?: unknown;
  readonly flux?: unknown;
}

function checkPeriodic([first, ...others]: readonly Bounded[]): void {
  for (const side of ['left', 'bottom'] as const) {
    const isPeriodic = ({ boundary }: Bounded): boolean => boundary[side] === 'periodic';
    const odd = others.find((tracer) => isPeriodic(tracer) !== isPeriodic(first));
    if (!odd) continue;
    const [is, isNot] = isPeriodic(odd) ? [odd, first] : [first, odd];
    const cause = `${AXES[side]} is periodic for ${is.name} and not for ${isNot.name}, but tracers share their nodes`;
    throw new ScenarioError(`${odd.prefix}boundary`, `${cause}. Make it periodic for all, or for none.`);
  }
}

function checkFluxes({ name, prefix, boundary, diffusion }: Bounded): void {
  for (const side of [...SIDE_NAMES, 'solid'] as const) {
    const condition = boundary[side];
    if (diffusion || typeof condition === 'string' || !('flux' in condition)) continue;
    const cause = `only diffusion carries a flux in from a side, and ${name} has none`;
    throw new ScenarioError(condition.flux.place, `${cause}. Give ${prefix}diffusion, or use a release.`);
  }
}

/** An inflow that several tracers share needs to serve only one of them. */
function checkInflow(place: string, users: readonly Bounded[], hasVelocity: boolean): void {
  const open = users.filter(({ boundary }) => SIDE_NAMES.some((side) => boundary[side] === 'open'));
  if (open.length === 0)
    throw new ScenarioError(place, 'no side is open, so nothing enters. Remove it, or open a side.');
  if (!hasVelocity && !open.some(({ flux }) => flux)) {
    const cause = 'only a velocity or a flux carries it in, and diffusion does not cross the sides that are open';
    throw new ScenarioError(place, `${cause}. Remove it, or give a side a value, as in "left": {"value": 1}.`);
  }
}

export function checkBoundaries(tracers: readonly Bounded[], hasVelocity: boolean): void {
  checkPeriodic(tracers);
  tracers.forEach(checkFluxes);
  for (const place of new Set(tracers.flatMap(({ boundary }) => boundary.inflow?.place ?? []))) {
    checkInflow(
      place,
      tracers.filter(({ boundary }) => boundary.inflow?.place === place),
      hasVelocity,
    );
  }
}
