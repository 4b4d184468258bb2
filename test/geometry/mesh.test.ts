import fc from 'fast-check';
import { expect, test } from 'vitest';
import { triangulate } from '../../src/geometry/mesh/build.js';
import { linearAt, NONE, nextEdge, previousEdge, walk } from '../../src/geometry/mesh/half-edges.js';
import type { Mesh } from '../../src/geometry/mesh/mesh.js';
import { Ring } from '../../src/geometry/mesh/ring.js';
import { Triangulation } from '../../src/geometry/mesh/triangulation.js';
import { dot, unitVector } from '../transport/sphere.js';

const BOX = { halfX: 0.5, halfY: 0.25 };
const CORNERS = [-0.5, -0.25, 0.5, -0.25, 0.5, 0.25, -0.5, 0.25];

/** Checks by brute force that the triangles tile the box, and that no circumcircle holds a node. */
function expectDelaunay({ count, points, corners, twins, rings, ringStarts }: Triangulation) {
  const at = (node) => [points[2 * node], points[2 * node + 1]];
  const faults = [];
  let area = 0;
  for (let triangle = 0; triangle < corners.length; triangle += 4) {
    const [[ax, ay], [bx, by], [cx, cy]] = [0, 1, 2].map((side) => at(corners[triangle + side]));
    const twice = (bx - ax) * (cy - ay) - (by - ay) * (cx - ax);
    if (!(twice > 0)) faults.push(`triangle ${triangle} is turned over`);
    area += twice / 2;
    const [toB, toC] = [(bx - ax) ** 2 + (by - ay) ** 2, (cx - ax) ** 2 + (cy - ay) ** 2];
    const x = ((cy - ay) * toB - (by - ay) * toC) / (2 * twice);
    const y = ((bx - ax) * toC - (cx - ax) * toB) / (2 * twice);
    for (let node = 0; node < count; node++) {
      const depth = Math.hypot(x, y) - Math.hypot(at(node)[0] - ax - x, at(node)[1] - ay - y);
      if (depth > 1e-9 * Math.hypot(x, y)) faults.push(`node ${node} is in the circle of ${triangle}`);
    }
    for (let edge = triangle; edge < triangle + 3; edge++) {
      const [from, to, twin] = [corners[edge], corners[nextEdge(edge)], twins[edge]];
      if (twin !== NONE && (twins[twin] !== edge || corners[twin] !== to)) faults.push(`edge ${edge} has a false twin`);
      if (!rings.subarray(ringStarts[from], ringStarts[from + 1]).includes(to)) faults.push(`${from} lacks ${to}`);
    }
  }
  expect(faults).toEqual([]);
  expect(area).toBeCloseTo(0.5, 12);
}

function someEdge({ edges, nodeEnd }: Mesh, pick: number): number {
  const live = edges.subarray(0, nodeEnd).filter((edge) => edge !== NONE);
  return live[pick % live.length];
}

/** Points of a lattice lie on common lines and circles, which is the hard case. */
const lattice = fc
  .tuple(fc.integer({ min: -15, max: 15 }), fc.integer({ min: -7, max: 7 }))
  .map(([i, j]) => [i / 32, j / 32]);
const change = fc.record({
  kind: fc.constantFrom('insert', 'insert', 'split', 'remove'),
  place: lattice,
  pick: fc.nat(),
});

function apply(mesh: Mesh, { kind, place: [x, y], pick }) {
  const edge = someEdge(mesh, pick);
  const node = mesh.corners[edge];
  if (kind === 'insert') {
    const isTaken = mesh.edges
      .subarray(0, mesh.nodeEnd)
      .some((own, i) => own !== NONE && mesh.points[2 * i] === x && mesh.points[2 * i + 1] === y);
    if (!isTaken) mesh.insert(walk(mesh, edge & ~3, x, y), x, y);
  } else if (kind === 'split') {
    const rim = [edge, nextEdge(edge), previousEdge(edge)].find((side) => mesh.twins[side] === NONE);
    if (rim === undefined) return;
    const [a, b] = [rim, nextEdge(rim)].map((end) => 2 * mesh.corners[end]);
    mesh.splitBoundary(rim, (mesh.points[a] + mesh.points[b]) / 2, (mesh.points[a + 1] + mesh.points[b + 1]) / 2);
  } else if (node >= 4) {
    const ring = new Ring(mesh);
    ring.read(node);
    ring.removeCentre();
  }
}

const built = (places: number[][]) => triangulate(BOX, Float64Array.from([...CORNERS, ...places.flat()]), []);

test('a mesh stays Delaunay as nodes come and go', () => {
  const property = fc.property(
    fc.array(lattice, { maxLength: 30 }),
    fc.array(change, { minLength: 40, maxLength: 120 }),
    (places, changes) => {
      const mesh = built(places);
      for (const next of changes) apply(mesh, next);
      const frozen = new Triangulation(mesh);
      expect(frozen.count).toBe(mesh.liveCount);
      expectDelaunay(frozen);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 150 });
});

test('a point is located in a triangle that reproduces a plane', () => {
  const property = fc.property(fc.array(lattice, { maxLength: 60 }), lattice, (places, [x, y]) => {
    const mesh = new Triangulation(built(places));
    const plane = Float64Array.from({ length: mesh.count }, (_, i) => 3 * mesh.points[2 * i] - mesh.points[2 * i + 1]);
    expect(linearAt(mesh, mesh.locate(x, y), plane, x, y)).toBeCloseTo(3 * x - y, 12);
  });
  fc.assert(property, { seed: 2, numRuns: 200 });
});

const GLOBE = { ...BOX, isSphere: true };
const determinant = (a, b, c) =>
  dot(
    a,
    [0, 1, 2].map((k) => b[(k + 1) % 3] * c[(k + 2) % 3] - b[(k + 2) % 3] * c[(k + 1) % 3]),
  );

test('a mesh on the sphere is the convex hull of its nodes, however few, repeated or clustered they are', () => {
  const onGraticule = fc.tuple(fc.integer({ min: -12, max: 12 }), fc.integer({ min: -6, max: 6 }));
  const lists = fc.array(onGraticule, { maxLength: 400, size: 'max' });
  const property = fc.property(lists, fc.constantFrom(1, 1, 0.3, 1e-5), onGraticule, (places, zoom, [i, j]) => {
    const points = places.flatMap(([x, y]) => [x / 24, 0.25 - zoom * (0.25 - y / 24)]);
    const mesh = new Triangulation(triangulate(GLOBE, Float64Array.from(points), []));
    const vectors = Array.from({ length: mesh.count }, (_, k) =>
      unitVector(360 * mesh.points[2 * k], 360 * mesh.points[2 * k + 1]),
    );
    const cornersOf = (triangle) => [0, 1, 2].map((side) => vectors[mesh.corners[triangle + side]]);
    let [area, outside] = [0, 0];
    for (let triangle = 0; triangle < mesh.corners.length; triangle += 4) {
      const [a, b, c] = cornersOf(triangle);
      const from = (p) => p.map((own, k) => own - a[k]);
      area += 2 * Math.atan2(Math.abs(determinant(a, from(b), from(c))), 1 + dot(a, b) + dot(b, c) + dot(c, a));
      for (const p of vectors) outside = Math.max(outside, determinant(from(b), from(c), from(p)));
    }
    expect(mesh.corners.length / 4).toBe(2 * mesh.count - 4);
    expect(area).toBeCloseTo(4 * Math.PI, 9);
    expect(outside).toBeLessThan(1e-13);
    const [p, found] = [unitVector(15 * i, 15 * j), cornersOf(mesh.locate(i / 24, j / 24))];
    expect(Math.min(...found.map((a, k) => determinant(a, found[(k + 1) % 3], p)))).toBeGreaterThan(-1e-13);
  });
  fc.assert(property, { seed: 3, numRuns: 30 });
});
