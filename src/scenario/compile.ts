import type { Formula } from '../formula/formula.js';
import { checkBoundaries } from './boundaries.js';
import { compileDefinitions } from './definitions.js';
import { aboveZero, compile, constantOf, type Definitions, PLANE } from './formulas.js';
import { compileObservations, type Observations } from './observations.js';
import type { Scenario } from './scenario.js';
import { ScenarioError } from './scenario-error.js';
import { domainKeys } from './sphere.js';
import { type CompiledTracer, checkTracerKeys, compileTracers } from './tracers.js';
import { compileVelocities, type Velocities } from './velocities.js';

/** All that can be made of a scenario before a velocity file gives its domain and its clock. */
export interface CompiledScenario extends Observations {
  readonly scenario: Scenario;
  readonly definitions: Definitions;
  /** Its radius. */
  readonly sphere?: number;
  readonly solid?: Formula;
  readonly depth: number;
  readonly velocities: Velocities;
  readonly tracers: readonly CompiledTracer[];
}

function hasTerm({ flux, diffusion, source, halfLife, releases }: CompiledTracer): boolean {
  return releases.length > 0 || [flux, diffusion, source, halfLife].some((term) => term !== undefined);
}

export function compileScenario(scenario: Scenario): CompiledScenario {
  const { depth = 1, velocity } = scenario;
  const { solid, sphere } = domainKeys(scenario);
  checkTracerKeys(scenario);
  const definitions = compileDefinitions(scenario);
  const velocities = compileVelocities(scenario, definitions);
  const tracers = compileTracers(scenario, definitions);
  if (!velocity && !tracers.some(hasTerm)) {
    throw new ScenarioError(
      'scenario',
      'it has no equation. Give velocity, flux, diffusion, source, halfLife or releases.',
    );
  }
  checkBoundaries(tracers, velocity !== undefined);
  return {
    scenario,
    definitions,
    sphere,
    solid: solid === undefined ? undefined : compile(solid, 'domain.solid', PLANE, definitions),
    depth: aboveZero(constantOf(depth, 'depth', definitions), 'depth'),
    velocities,
    tracers,
    ...compileObservations(scenario, definitions),
  };
}
