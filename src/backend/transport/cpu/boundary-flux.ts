import type { BoundaryQuadrature, TracerModel } from '../types.js';

/**
 * (v u + f(u)) . n at each point of the quadrature: the mass that leaves there, for each unit of the step's length.
 * shaders/transport/boundary-flux.wgsl is its twin.
 */
export function boundaryFlux(
  { frame, flux }: TracerModel,
  { normals }: BoundaryQuadrature,
  velocity: Float64Array,
  u: Float64Array,
): Float64Array {
  const [fx, fy] = (['x', 'y'] as const).map((axis) => {
    const density = new Float64Array(u.length);
    flux?.[axis].evaluate({ x: 0, y: 0, t: 0, u }, density, u.length);
    return density;
  });
  return u.map(
    (value, i) =>
      (velocity[2 * i] * value + fx[i] * frame.x.scale) * normals[2 * i] +
      (velocity[2 * i + 1] * value + fy[i] * frame.y.scale) * normals[2 * i + 1],
  );
}
