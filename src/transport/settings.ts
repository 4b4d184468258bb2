import { InputError } from '../errors.js';
import type { Frame } from '../geometry/surface/frame.js';
import { isDefinite } from '../kernels/kernel.js';
import { parseKernel } from '../kernels/parse-kernel.js';
import { monomialCount } from '../numerics/monomials.js';
import type { NodeOptions, TransportProblem } from './problem.js';
import type { ChosenSettings } from './solver-types.js';
import { TUNING } from './tuning.js';

const DEFAULT_BUDGET = 20_000;
const MOST_NEIGHBOURS = 40;
/** Below this share of the domain's longer side, f64 cannot keep the triangulation sound. */
const FINEST_SPACING = 1e-9;
/** A shader's f32 places a node to about a twentieth of this. */
const FINEST_FOR_FEEDS = 1e-6;
const COARSEST_SPACING = 0.3;
/** In degrees. Triangles must stay far smaller than a hemisphere. */
const COARSEST_ON_SPHERE = 15;

function roundToThreeDigits(value: number): number {
  return Number(value.toPrecision(3));
}

/** The nodes that a spacing takes with no refinement at all, in the frame's units. */
function nodesAtSpacing({ halfX, halfY, area, isSphere }: Frame, spacing: number): number {
  const perimeter = isSphere ? 0 : 4 * (halfX + halfY);
  return (TUNING.nodeDensity * area) / spacing ** 2 + perimeter / (TUNING.edgePerSpacing * spacing);
}

/** The rules that hold on any domain. */
export function checkNodeOptions(nodes: NodeOptions): void {
  if (nodes.tolerance !== undefined && (nodes.refine ?? nodes.coarsen) !== undefined) {
    throw new InputError('nodes.tolerance: it takes the place of refine and coarsen. Remove it or them.');
  }
  if (nodes.refine !== undefined && nodes.coarsen !== undefined && nodes.coarsen >= nodes.refine) {
    throw new InputError(
      `nodes.coarsen: ${nodes.coarsen} is not below refine, ${nodes.refine}. Lower it; 0.001 and 0.1 are usual.`,
    );
  }
  const { minSpacing = 0, maxSpacing = Infinity } = nodes;
  if (minSpacing > maxSpacing) {
    throw new InputError(`nodes.minSpacing: ${minSpacing} is above nodes.maxSpacing, ${maxSpacing}. Lower it.`);
  }
}

/** `forFeeds` is the spacing that the narrowest source or inflow needs, in the frame's units. */
export function chooseNodes(
  { nodes, tracers, diffusionForm }: TransportProblem,
  frame: Frame,
  forFeeds = Infinity,
): ChosenSettings['nodes'] {
  checkNodeOptions(nodes);
  const unit = frame.y.scale;
  const flux = tracers.some((tracer) => tracer.flux);
  const max = nodes.max ?? DEFAULT_BUDGET;

  // A source that is a JavaScript function is known only where it is sampled, and nodes help with that.
  const side = Math.sqrt(frame.area);
  let coarsest = side / (tracers.some(({ source }) => source && !source.roughness()) ? 64 : 24);
  while (nodesAtSpacing(frame, coarsest) > max / 4) coarsest *= 1.1;
  if (frame.isSphere) coarsest = Math.min(coarsest, COARSEST_ON_SPHERE * unit);
  const maxSpacing = nodes.maxSpacing ?? Math.max(roundToThreeDigits(coarsest / unit), nodes.minSpacing ?? 0);
  // With a flux or explicit diffusion, the least spacing also sets the length of the steps.
  const usual = frame.isSphere ? TUNING.finestOnSphere : TUNING.finest;
  const finest = side / ((diffusionForm === 'laplacian' ? 2 : flux ? TUNING.finestWithFlux : usual) * Math.sqrt(max));
  const least = flux || diffusionForm === 'laplacian' ? finest : Math.min(finest, Math.max(forFeeds, FINEST_FOR_FEEDS));
  const minSpacing = nodes.minSpacing ?? Math.min(roundToThreeDigits(least / unit), maxSpacing);

  if (frame.isSphere && maxSpacing > COARSEST_ON_SPHERE) {
    const key = nodes.maxSpacing === undefined ? 'minSpacing' : 'maxSpacing';
    throw new InputError(
      `nodes.${key}: on a sphere it is in degrees of arc, and ${maxSpacing} leaves too few nodes. Give at most ${COARSEST_ON_SPHERE}.`,
    );
  }
  if (minSpacing * unit > COARSEST_SPACING) {
    throw new InputError(
      `nodes.minSpacing: ${minSpacing} leaves hardly any nodes in this domain. It is in the units of y` +
        `${frame.geographic ? ', degrees of latitude' : ''}. Give less than ${roundToThreeDigits(COARSEST_SPACING / unit)}.`,
    );
  }
  if (minSpacing * unit < FINEST_SPACING) {
    const least = roundToThreeDigits((1.01 * FINEST_SPACING) / unit);
    throw new InputError(`nodes.minSpacing: ${minSpacing} is too fine for this domain. Give at least ${least}.`);
  }
  const needed = Math.ceil(nodesAtSpacing(frame, maxSpacing * unit));
  if (needed > max) {
    throw new InputError(
      `nodes.maxSpacing: covering the domain at ${maxSpacing} takes about ${needed} nodes, and nodes.max is ${max}. ` +
        'Raise either of them.',
    );
  }
  return { ...nodes, motion: nodes.motion ?? 'follow', minSpacing, maxSpacing, max, seed: nodes.seed ?? 1 };
}

export function chooseInterpolation(
  { interpolation }: Pick<TransportProblem, 'interpolation'>,
  usualDegree = 2,
): ChosenSettings['interpolation'] {
  const { kernel: name = 'cubic', epsilon, limiter = 'sharp' } = interpolation;
  const kernel = parseKernel(name);
  if (kernel.maxDimension < 2)
    throw new InputError(`interpolation.kernel: ${name} is valid on a line only. Try "cubic".`);
  if (!kernel.scaleInvariant && epsilon === undefined) {
    throw new InputError(
      `interpolation.epsilon: ${name} needs a shape parameter. Give one, near 0.3 / spacing, ` +
        'or use a kernel that has none, such as "cubic".',
    );
  }

  // The usual degree, unless the kernel needs more or the stencil is too small for it.
  const room = name === 'thin_plate_spline' || name === 'linear' ? 0 : (interpolation.neighbors ?? Infinity);
  const degree = interpolation.degree ?? Math.max(kernel.order - 1, room >= 20 ? usualDegree : room >= 10 ? 2 : 1);
  if (!isDefinite({ kernel, degree })) {
    throw new InputError(
      `interpolation.degree: ${name} needs a degree of at least ${kernel.order - 1}, not ${degree}. Raise it.`,
    );
  }
  const terms = monomialCount(2, degree);
  const neighbors = interpolation.neighbors ?? Math.max(12, 2 * terms);
  if (neighbors < Math.max(3, terms)) {
    throw new InputError(
      `interpolation.neighbors: degree ${degree} needs at least ${Math.max(3, terms)}, not ${neighbors}. ` +
        `Give about ${Math.max(12, 2 * terms)}, or lower the degree.`,
    );
  }
  if (neighbors > MOST_NEIGHBOURS) {
    throw new InputError(
      `interpolation.neighbors: transport takes at most ${MOST_NEIGHBOURS}, and this asks for ${neighbors}. ` +
        'Give fewer, with a degree of at most 4.',
    );
  }
  return { ...interpolation, kernel: name, degree, neighbors, limiter };
}

/** Refuses combinations of terms that have no clear meaning. */
export function checkTerms(
  { tracers, diffusionForm, solid, form, velocity, sphere }: TransportProblem,
  onAMap: boolean,
): void {
  const ground = onAMap
    ? sphere
      ? 'the sphere, which is this domain'
      : 'land or of the sphere, which this velocity file has'
    : solid && 'obstacles, which domain.solid makes';
  for (const { flux, prefix, diffusion } of tracers) {
    if (flux && ground) throw new InputError(`${prefix}flux: it knows nothing of ${ground}. Remove one of the two.`);
    if (flux && velocity && form === 'conservative') {
      throw new InputError(
        `${prefix}flux: it cannot go with a velocity in the conservative form. Set "form": "advective", which is the same for a flow with no divergence.`,
      );
    }
    if (diffusionForm === 'laplacian' && typeof diffusion === 'object') {
      throw new InputError(
        `diffusionForm: "laplacian" needs a constant diffusion. Use "average" with ${diffusion.place}.`,
      );
    }
  }
  if (diffusionForm === 'laplacian' && ground) {
    throw new InputError(`diffusionForm: "laplacian" knows nothing of ${ground}. Use "average".`);
  }
}
