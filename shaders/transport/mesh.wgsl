// The triangulation, in the half-edge layout of mesh-edges.ts.

// x, y, value, indicator.
@group(0) @binding(4) var<storage, read> nodes: array<vec4f>;
// The fourth number is 1 for a triangle that land divides.
@group(0) @binding(5) var<storage, read> corners: array<vec4i>;
@group(0) @binding(6) var<storage, read> twins: array<vec4i>;
@group(0) @binding(7) var<storage, read> start_triangles: array<i32>;
// With a flux: the root on the linear interpolant, and how far to trust the spline instead.
@group(0) @binding(8) var<storage, read_write> roots: array<vec2f>;

// Rounded to f32 the mesh is not quite Delaunay, so a walk could circle.
const LONGEST_WALK = 1000;

// The triangle that holds a point of the domain, or REDO.
fn walk(first: i32, point: vec2f) -> i32 {
  var triangle = first;
  for (var steps = 0; steps < LONGEST_WALK; steps++) {
    let ids = corners[triangle >> 2];
    let a = nodes[ids.x].xy - point;
    let b = nodes[ids.y].xy - point;
    let c = nodes[ids.z].xy - point;
    let beyond = twins[triangle >> 2];
    let twin = select(select(select(-1, beyond.z, c.x * a.y < c.y * a.x), beyond.y, b.x * c.y < b.y * c.x), beyond.x, a.x * b.y < a.y * b.x);
    if (twin < 0) {
      return triangle;
    }
    triangle = twin & ~3;
  }
  return REDO;
}

fn locate(point: vec2f) -> i32 {
  let cell = min(job.start_grid - 1u, vec2u((point / frame.half + 1.0) * 0.5 * vec2f(job.start_grid)));
  return walk(start_triangles[cell.y * job.start_grid.x + cell.x], point);
}

fn linear_at(triangle: i32, point: vec2f) -> f32 {
  let ids = corners[triangle >> 2];
  let a = nodes[ids.x].xyz - vec3f(point, 0.0);
  let b = nodes[ids.y].xyz - vec3f(point, 0.0);
  let c = nodes[ids.z].xyz - vec3f(point, 0.0);
  let weights = abs(vec3f(b.x * c.y - b.y * c.x, c.x * a.y - c.y * a.x, a.x * b.y - a.y * b.x));
  return a.z + (weights.y * (b.z - a.z) + weights.z * (c.z - a.z)) / max(weights.x + weights.y + weights.z, 1e-30);
}
