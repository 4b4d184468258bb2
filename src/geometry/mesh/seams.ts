import { halfAlong, nodesOnSide } from '../region/rectangle.js';
import type { Chart } from '../surface/chart.js';
import { PeriodicChart } from '../surface/plane.js';
import { NONE, nextEdge } from './half-edges.js';
import type { Triangulation } from './triangulation.js';

/** A period of fewer edges than this has too few rows of nodes for a stencil, unless both its ends count. */
const LEAST_EDGES = 3;

export type Neighbours = Pick<Triangulation, 'rings' | 'ringStarts'>;

/** A mesh in which the first image of a node on a periodic side stands for all, and the sides' edges are twins. */
export interface Joined {
  readonly corners: Int32Array;
  readonly twins: Int32Array;
  readonly chart: Chart;
  /** 0 for an axis that is not joined. */
  readonly periods: readonly number[];
  readonly images: ReadonlyMap<number, readonly number[]>;
}

/** The nodes that are one point, for each such node, if the chosen axes are periodic. */
export function imagesOf(mesh: Triangulation, periodic: readonly unknown[]): Map<number, number[]> {
  const { box, points } = mesh;
  const byPlace = new Map<string, number[]>();
  const images = new Map<number, number[]>();
  const fold = (node: number, axis: number): number => {
    const place = points[2 * node + axis];
    return periodic[axis] && place === halfAlong(box, axis) ? -place : place;
  };
  for (const axis of [0, 1] as const) {
    for (const sign of periodic[axis] ? ([-1, 1] as const) : []) {
      for (const node of nodesOnSide(box, { axis, sign }, points, mesh.boundary)) {
        if (images.has(node)) continue;
        const place = `${fold(node, 0)} ${fold(node, 1)}`;
        const group = byPlace.get(place) ?? [];
        group.push(node);
        byPlace.set(place, group);
        images.set(node, group);
      }
    }
  }
  return images;
}

function longestEdgeAlong({ points, corners }: Triangulation, axis: number): number {
  let longest = 0;
  for (let triangle = 0; triangle < corners.length; triangle += 4) {
    const a = points[2 * corners[triangle] + axis];
    const b = points[2 * corners[triangle + 1] + axis];
    const c = points[2 * corners[triangle + 2] + axis];
    longest = Math.max(longest, Math.abs(a - b), Math.abs(b - c), Math.abs(c - a));
  }
  return longest;
}

export function joinSeams(mesh: Triangulation): Joined {
  const periods = [0, 1].map((axis) => {
    const period = 2 * halfAlong(mesh.box, axis);
    return mesh.box.seams?.[axis] && LEAST_EDGES * longestEdgeAlong(mesh, axis) < period ? period : 0;
  });
  const images = imagesOf(mesh, periods);
  if (images.size === 0) return { corners: mesh.corners, twins: mesh.twins, chart: mesh.chart, periods, images };

  const firsts = new Int32Array(mesh.count).map((_, node) => node);
  for (const [node, [first]] of images) firsts[node] = first;
  const [corners, twins] = [mesh.corners.map((node) => firsts[node]), mesh.twins.slice()];
  const onSides = Array.from(images.keys(), (node) => mesh.edges[node]);
  const byEnds = new Map(onSides.map((edge) => [`${corners[edge]} ${corners[nextEdge(edge)]}`, edge]));
  for (const edge of onSides) twins[edge] = byEnds.get(`${corners[nextEdge(edge)]} ${corners[edge]}`) ?? NONE;
  return { corners, twins, chart: new PeriodicChart(mesh.points, periods[0], periods[1]), periods, images };
}

/** Gives each node on a seam the neighbours of all its images. */
export function joinRings(own: Neighbours, { images }: Joined): Neighbours {
  if (images.size === 0) return own;
  const ringOf = (node: number): Int32Array => own.rings.subarray(own.ringStarts[node], own.ringStarts[node + 1]);
  const ringStarts = new Int32Array(own.ringStarts.length);
  const shared = new Map<number, number[]>();
  let room = own.rings.length;
  for (const [node, group] of images) {
    // A node behind a shore stays alone.
    const all = ringOf(node).length > 0 ? group.flatMap((image) => [...ringOf(image)]) : [];
    shared.set(node, [...new Map(all.map((other) => [images.get(other)?.[0] ?? other, other])).values()]);
    room += all.length;
  }
  const rings = new Int32Array(room);
  for (let node = 0, filled = 0; node + 1 < ringStarts.length; ringStarts[++node] = filled) {
    const ring = shared.get(node);
    if (ring) for (const other of ring) rings[filled++] = other;
    else for (let at = own.ringStarts[node]; at < own.ringStarts[node + 1]; at++) rings[filled++] = own.rings[at];
  }
  return { rings, ringStarts };
}
