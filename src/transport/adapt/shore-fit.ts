import { linearAt, NONE, walkWithin } from '../../geometry/mesh/half-edges.js';
import type { Mesh } from '../../geometry/mesh/mesh.js';
import { Ring } from '../../geometry/mesh/ring.js';
import { onBoundary, roomAt } from '../../geometry/region/rectangle.js';
import { SHORE_CONTROL, type Shore } from '../../geometry/region/shore.js';
import { gather, gatherPoints, indicesWhere } from '../../numerics/arrays.js';
import { INDICATOR, TARGET_SPACING } from '../level.js';
import { TUNING } from '../tuning.js';
import type { Focus, SpacingRules } from './spacing.js';

/** In target spacings: a node this near is on the shore, and none is put this near to another in the water, or to a side. */
const ON_SHORE = 0.05;
const LEAST_GAP = 0.25;
const SIDE_GAP = 1e-4;
/** Normals that differ by more than 45 degrees belong to different stretches, each of which needs nodes. */
const SAME_STRETCH = 0.7;
/** The narrows may take this share of the budget, at about this many nodes for each spacing of their shore. */
const NARROWS_SHARE = 0.2;
const NODES_BY_NARROWS = 4;
/** Land may be thinner than the spacing by this factor. */
const THIN_LAND = 4;
/** A whole sea is small beside a sphere, and with only one spacing across it a tenth of its area would be cut off. */
const ACROSS_A_SEA = 16;
/** A sphere keeps its nodes this far inland, about 10 degrees, so that no triangle grows to a hemisphere. */
const HEARTLAND = 0.03;

/**
 * Puts nodes on the shore at their target spacing, and removes those behind it or just before it. The edges between the
 * nodes that stay are then Delaunay edges, so that triangles are either wet or dry. The new nodes have no values yet.
 */
export function fitShore(shore: Shore, mesh: Mesh, budget: number): void {
  const { box, chart } = mesh;
  const isOnShore = (room: number, spacing: number): boolean =>
    room < ON_SHORE * spacing && room > -Math.min(ON_SHORE * spacing, SHORE_CONTROL.WADING_DEPTH * shore.cell);
  /** Whether a node lies on the shore with about this normal. */
  const isOnStretch = (node: number, spacing: number, normalX: number, normalY: number): boolean =>
    isOnShore(shore.distanceAt(mesh.points[2 * node], mesh.points[2 * node + 1]), spacing) &&
    shore.normalX * normalX + shore.normalY * normalY > SAME_STRETCH;

  const ring = new Ring(mesh);
  for (let node = 0; node < mesh.nodeEnd; node++) {
    if (mesh.edges[node] === NONE || onBoundary(box, mesh.points, node)) continue;
    const spacing = mesh.columns[TARGET_SPACING][node];
    const room = shore.distanceAt(mesh.points[2 * node], mesh.points[2 * node + 1]);
    if (room > TUNING.shoreMargin * spacing || (box.isSphere && room < -HEARTLAND)) continue;
    const { normalX, normalY } = shore;
    ring.read(node);
    let isSpare = !isOnShore(room, spacing);
    for (let j = 0; j < ring.size && !isSpare; j++) {
      const isNear = ring.x[j] ** 2 + ring.y[j] ** 2 < ((TUNING.shoreSpacing * spacing) / 2) ** 2;
      isSpare = isNear && isOnStretch(ring.nodes[j], spacing, normalX, normalY);
    }
    if (isSpare) ring.removeCentre();
  }

  const { points } = shore;
  let triangle = (mesh.edges.find((edge) => edge !== NONE) as number) & ~3;
  for (let at = 0; at < points.length && mesh.liveCount < budget; at += 2) {
    const [x, y] = [points[at], points[at + 1]];
    triangle = walkWithin(mesh, triangle, x, y);
    const spacing = linearAt(mesh, triangle, mesh.columns[TARGET_SPACING], x, y);
    let isServed = roomAt(box, x, y) < SIDE_GAP * spacing;
    shore.distanceAt(x, y);
    const { normalX, normalY } = shore;
    chart.centreAt(x, y);
    for (let k = 0; k < 3 && !isServed; k++) {
      const node = mesh.corners[triangle + k];
      chart.see(node);
      const squared = chart.x ** 2 + chart.y ** 2;
      const isApart =
        shore.isLand(mesh.points[2 * node], mesh.points[2 * node + 1]) ||
        (squared < (LEAST_GAP * spacing) ** 2 &&
          shore.separates(x, y, mesh.points[2 * node], mesh.points[2 * node + 1]));
      const gap = isApart ? SIDE_GAP : LEAST_GAP;
      isServed =
        squared < (gap * spacing) ** 2 ||
        (squared < (TUNING.shoreSpacing * spacing) ** 2 && isOnStretch(node, spacing, normalX, normalY));
    }
    if (isServed) continue;
    const node = mesh.insert(triangle, x, y);
    mesh.columns[TARGET_SPACING][node] = spacing;
    mesh.columns[INDICATOR][node] = Number.NaN;
  }
}

/** A channel or an islet that is narrower than the spacing would be lost, with no indicator to tell of it. */
export function focusOnNarrows(shore: Shore, { max, minSpacing, maxSpacing }: SpacingRules, isSphere: boolean): Focus {
  const across = isSphere ? ACROSS_A_SEA : 1;
  const needs = shore.lengths.map((_, i) =>
    Math.min(
      shore.widthAt(i, 1, across * maxSpacing) / across,
      THIN_LAND * shore.widthAt(i, -1, maxSpacing / THIN_LAND),
    ),
  );
  const narrow = indicesWhere(needs.length, (i) => needs[i] < maxSpacing);
  const nodesAt = (least: number): number =>
    narrow.reduce((sum, i) => sum + (NODES_BY_NARROWS * shore.lengths[i]) / Math.max(least, needs[i]), 0);
  let least = minSpacing;
  while (least < maxSpacing && nodesAt(least) > NARROWS_SHARE * max) least *= 1.25;
  return {
    points: gatherPoints(shore.points, narrow),
    spacings: gather(needs, narrow).map((need) => Math.max(least, need)),
  };
}
