// A local spline's value or Laplacian. cpu/interpolate.ts is its twin. It needs solve_stencil.

// f32 places a node to 3e-8, which is a thousandth of a triangle this small.
const SMALLEST_TRIANGLE = 3e-5;

// The functional of the spline less that of the triangle's first value, and the outcome.
fn spline_at(triangle: i32, point: vec2f) -> vec2f {
  let ids = corners_of(triangle);
  let first = nodes[ids.x];
  var stencil = surround(ids.xyz, twins_of(triangle).xyz, point);
  if (exhausted || ids.w != 0) {
    return vec2f(0.0, UNSOLVED);
  }
  let limits = limits_of(stencil.near, stencil.whole, value_bounds() - first.value);
  if (limits.y - limits.x <= span.flat) {
    return vec2f();
  }
  let bend = bend_of(stencil.whole);
  let solved = solve_stencil(stencil.offsets, stretch_all(stencil.values, bend));
  let size = max(distance(first.point, nodes[ids.y].point), distance(first.point, nodes[ids.z].point));
  if (!solved.trusted || size < SMALLEST_TRIANGLE || !is_moderate(vec3f(solved.value))) {
    return vec2f(0.0, DOUBTFUL);
  }
  let change = unstretch(solved.value, bend);
  return vec2f(select(change, clamp(change, limits.x, limits.y), CLAMPS), SOLVED);
}

// Its row of RESULTS gets the value at the foot, and last that less the triangle's first value, which keeps more digits.
fn interpolate(i: u32) {
  let foot = rows[row_of(FEET, i)];
  let triangle = locate(foot.xy);
  if (triangle < 0 || foot.w != 0.0) {
    rows[row_of(FEET, i)] = vec4f(foot.xy, f32(triangle >> 2), select(foot.w, UNDEFINED, triangle < 0));
    return;
  }
  let ids = corners_of(triangle);
  let base = nodes[ids.x].value;
  var found = spline_at(triangle, foot.xy);
  if (ids.w != 0) {
    found = vec2f(value_by_the_coast(triangle, foot.xy) - base, 0.0);
  } else if (found.y == UNSOLVED || found.y == DOUBTFUL) {
    found = vec2f(linear_at(triangle, foot.xy) - base, select(found.y, 0.0, is_land(foot.xy)));
  }
  if (HAS_FLUX && job.taken > 0u) {
    let root = rows[row_of(RESULTS, i)];
    found.x += (1.0 - root.y) * (root.x - base - found.x);
  }
  rows[row_of(FEET, i)] = vec4f(foot.xy, f32(triangle >> 2), found.y);
  rows[row_of(RESULTS, i)] = vec4f(base + found.x, 0.0, 0.0, found.x);
}

// For the explicit form of diffusion: the Laplacian at a node, in its row of RESULTS with the outcome.
fn spline_laplacian(node: u32) {
  let point = nodes[node].point;
  // A one-sided stencil knows nothing of the boundary condition.
  let triangle = select(i32(column(TRIANGLE, node)) << 2u, -1, any(abs(point) == span.half));
  var found = vec2f();
  if (triangle >= 0) {
    found = spline_at(triangle, point);
  }
  rows[row_of(RESULTS, node)] = vec4f(found, f32(triangle >= 0 && found.y <= SOLVED), 0.0);
}
