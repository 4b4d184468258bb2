import { linearAt, NONE, nextEdge, previousEdge, walk } from '../../geometry/mesh/half-edges.js';
import type { Mesh } from '../../geometry/mesh/mesh.js';
import type { Shore } from '../../geometry/region/shore.js';
import { INDICATOR, TARGET_SPACING } from '../level.js';
import { TUNING } from '../tuning.js';

const RANKS = 16;

/**
 * Inserts Voronoi vertices until no triangle's circumradius exceeds the target spacing there, or the budget is spent.
 * The worst triangles go first. Each vertex is inserted at once, so no two new nodes come closer than that spacing.
 */
export class Refinement {
  private readonly ranks: number[][] = Array.from({ length: RANKS }, () => []);
  private worst = 0;
  /** Of the triangle last ranked. */
  private readonly circle = { x: 0.5, y: 0.5, squared: 0.5, target: 0.5 };

  constructor(
    private readonly mesh: Mesh,
    private readonly budget: number,
    private readonly shore: Shore | null,
  ) {}

  /** Looks at the triangles of the nodes from `firstChanged` on. */
  run(firstChanged: number): void {
    const { mesh, ranks } = this;
    const { corners } = mesh;
    for (let triangle = 0; triangle < mesh.edgeEnd; triangle += 4) {
      if (corners[triangle] === NONE) continue;
      if (Math.max(corners[triangle], corners[triangle + 1], corners[triangle + 2]) >= firstChanged)
        this.file(triangle);
    }
    while (this.worst > 0) {
      const triangle = ranks[this.worst].pop();
      if (triangle === undefined) this.worst--;
      // A triangle that has changed since it was filed was filed again.
      else if (mesh.liveCount < this.budget && this.rank(triangle) === this.worst) this.split(triangle);
    }
  }

  private file(triangle: number): void {
    const rank = this.rank(triangle);
    if (rank === 0) return;
    this.ranks[rank].push(triangle);
    if (rank > this.worst) this.worst = rank;
  }

  /** 0 for a triangle that is small enough; otherwise it grows with the logarithm of the excess. */
  private rank(triangle: number): number {
    const { chart, corners, columns } = this.mesh;
    const a = corners[triangle];
    const b = corners[triangle + 1];
    const c = corners[triangle + 2];
    chart.centreOn(a);
    chart.see(b);
    const { x: bx, y: by } = chart;
    chart.see(c);
    const { x: cx, y: cy } = chart;
    const toB = bx * bx + by * by;
    const toC = cx * cx + cy * cy;
    const inverse = 0.5 / (bx * cy - by * cx);
    const x = (cy * toB - by * toC) * inverse;
    const y = (bx * toC - cx * toB) * inverse;
    const spacings = columns[TARGET_SPACING];
    const target = (spacings[a] + spacings[b] + spacings[c]) / 3;
    const squared = x * x + y * y;
    if (!(squared > target * target && squared < Infinity)) return 0;

    const { circle, shore } = this;
    chart.reach(x, y);
    // The shore has nodes of its own, and the land behind it needs none.
    if (shore && shore.distanceAt(chart.x, chart.y) < TUNING.shoreClearance * target) return 0;
    circle.x = chart.x;
    circle.y = chart.y;
    circle.squared = squared;
    circle.target = target;
    return 32 - Math.clz32(Math.min(squared / (target * target), 1 << (RANKS - 2)) | 0);
  }

  private split(triangle: number): void {
    const { mesh } = this;
    const { x, y, squared, target } = this.circle;
    const found = walk(mesh, triangle, x, y);
    const sideEdge = found < 0 ? ~found : this.crowdedSideEdge(found, x, y);
    if (sideEdge === NONE) {
      const guess = Math.max(
        linearAt(mesh, found, mesh.columns[TARGET_SPACING], x, y),
        TUNING.caution * Math.sqrt(squared),
      );
      this.adopt(mesh.insert(found, x, y), guess);
      return;
    }

    // A vertex outside the domain, or just inside, is clamped to the middle of the boundary edge in its way.
    const a = mesh.corners[sideEdge];
    const b = mesh.corners[nextEdge(sideEdge)];
    const length = Math.sqrt(mesh.chart.distanceSquared(a, b));
    if (length <= TUNING.edgePerSpacing * target) return;
    const guess = Math.max(
      (mesh.columns[TARGET_SPACING][a] + mesh.columns[TARGET_SPACING][b]) / 2,
      (TUNING.caution * length) / 2,
    );
    const [middleX, middleY] = [0, 1].map((axis) => (mesh.points[2 * a + axis] + mesh.points[2 * b + axis]) / 2);
    this.adopt(mesh.splitBoundary(sideEdge, middleX, middleY), guess);
    this.file(triangle);
  }

  /** An edge of the triangle that lies on the boundary and subtends an obtuse angle at (x, y). */
  private crowdedSideEdge(triangle: number, x: number, y: number): number {
    const { points, corners, twins } = this.mesh;
    for (let edge = triangle; edge < triangle + 3; edge++) {
      if (twins[edge] !== NONE) continue;
      const a = 2 * corners[edge];
      const b = 2 * corners[nextEdge(edge)];
      if ((points[a] - x) * (points[b] - x) + (points[a + 1] - y) * (points[b + 1] - y) < 0) return edge;
    }
    return NONE;
  }

  private adopt(node: number, target: number): void {
    const { mesh } = this;
    mesh.columns[TARGET_SPACING][node] = target;
    mesh.columns[INDICATOR][node] = Number.NaN;
    const first = mesh.firstEdge(node);
    let edge = first;
    do {
      this.file(edge & ~3);
      edge = mesh.twins[previousEdge(edge)];
    } while (edge !== first && edge !== NONE);
  }
}
