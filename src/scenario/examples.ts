import buckleyLeverett from '../../examples/buckley-leverett.json';
import burgers from '../../examples/burgers.json';
import decayChain from '../../examples/decay-chain.json';
import deformingSphere from '../../examples/deforming-sphere.json';
import doswellFront from '../../examples/doswell-front.json';
import driftingGaussian from '../../examples/drifting-gaussian.json';
import grayScott from '../../examples/gray-scott.json';
import harbour from '../../examples/harbour.json';
import kpp from '../../examples/kpp.json';
import movingVortices from '../../examples/moving-vortices.json';
import overThePoles from '../../examples/over-the-poles.json';
import reversedVortex from '../../examples/reversed-vortex.json';
import slottedCylinder from '../../examples/slotted-cylinder.json';
import swirledBell from '../../examples/swirled-bell.json';
import threeBodies from '../../examples/three-bodies.json';
import { GLOBE } from '../geometry/domain.js';
import type { SteppedScenario } from './scenario.js';

/** A program may ask any example for its x and y. */
function withSides(example: { domain: object }): object {
  return { ...example, domain: { ...example.domain, ...GLOBE } };
}

const FILES = {
  'slotted-cylinder': slottedCylinder,
  burgers,
  'reversed-vortex': reversedVortex,
  'swirled-bell': swirledBell,
  'three-bodies': threeBodies,
  'doswell-front': doswellFront,
  'drifting-gaussian': driftingGaussian,
  'buckley-leverett': buckleyLeverett,
  kpp,
  harbour,
  'decay-chain': decayChain,
  'gray-scott': grayScott,
  'deforming-sphere': withSides(deformingSphere),
  'moving-vortices': withSides(movingVortices),
  'over-the-poles': withSides(overThePoles),
};

export type ExampleName =
  | 'slotted-cylinder'
  | 'burgers'
  | 'reversed-vortex'
  | 'swirled-bell'
  | 'three-bodies'
  | 'doswell-front'
  | 'drifting-gaussian'
  | 'buckley-leverett'
  | 'kpp'
  | 'harbour'
  | 'decay-chain'
  | 'gray-scott'
  | 'deforming-sphere'
  | 'moving-vortices'
  | 'over-the-poles';

/** The built-in scenarios. JSON has no tuples or literal types, so a test checks them in place of the compiler. */
export const examples = FILES satisfies Record<ExampleName, unknown> as unknown as Readonly<
  Record<ExampleName, SteppedScenario>
>;
