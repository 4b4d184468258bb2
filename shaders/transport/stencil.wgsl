// Local RBF interpolation at the end of each path. CpuInterpolation is its twin.
// It needs solve_stencil, and gather_stencil, which calls next_member for each place in the stencil.

// f32 places a node to 3e-8, which is a thousandth of a triangle this small.
const SMALLEST_TRIANGLE = 3e-5;

struct Stencil {
  // From the point to each node.
  offsets: array<vec2f, SIZE>,
  // Each value less the first.
  values: array<f32, SIZE>,
  near: Spread,
  whole: Spread,
}

// The edges through which the search may go on, and how many of them it has tried.
var<private> edges: array<i32, 2 * SIZE>;
var<private> tried = 0u;
var<private> exhausted = false;

struct Member {
  node: i32,
  onward: vec2i,
}

// The far corner of the triangle behind the next edge, or -1 at the rim and at land.
fn next_member(known_edges: u32) -> Member {
  exhausted = tried >= known_edges;
  let edge = select(edges[min(tried, known_edges - 1u)], -1, exhausted);
  tried++;
  let ids = corners[max(edge, 0) >> 2];
  let beyond = twins[max(edge, 0) >> 2];
  let side = edge & 3;
  let node = select(select(ids.y, ids.x, side == 1), ids.z, side == 0);
  let onward = select(select(beyond.xy, beyond.zx, side == 1), beyond.yz, side == 0);
  return Member(select(node, -1, edge < 0 || ids.w != 0), onward);
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let i = id.x;
  if (i >= job.count || paths[i].triangle < 0) {
    return;
  }
  let triangle = paths[i].triangle;
  let ids = corners[triangle >> 2];
  let first = nodes[ids.x];
  var stencil = gather_stencil(ids.xyz, twins[triangle >> 2].xyz, starts[i], confined_shift(starts[i], paths[i].shift));
  if (exhausted || ids.w != 0) {
    paths[i].triangle = REDO;
    return;
  }

  let limits = limits_of(stencil.near, stencil.whole, job.bounds - first.z);
  var change = 0.0;
  if (limits.y - limits.x > FLAT) {
    let bend = bend_of(stencil.whole);
    let solved = solve_stencil(stencil.offsets, stretch_all(stencil.values, bend));
    let size = max(distance(first.xy, nodes[ids.y].xy), distance(first.xy, nodes[ids.z].xy));
    if (!solved.trusted || size < SMALLEST_TRIANGLE || !is_moderate(vec3f(solved.value))) {
      paths[i].triangle = REDO;
      return;
    }
    change = unstretch(solved.value, bend);
    if (CLAMPS) {
      change = clamp(change, limits.x, limits.y);
    }
    paths[i].triangle = triangle + SOLVED;
  }
  if (job.has_flux != 0u) {
    change = mix(roots[i].x - first.z, change, roots[i].y);
  }
  paths[i].change = change;
}
