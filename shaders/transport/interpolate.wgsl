// A local spline's value or Laplacian. cpu/interpolate.ts is its twin.
// It needs solve_stencil, which applies its weights to one tracer after another for as long as take_result asks.

// f32 places a node to 3e-8, which is a thousandth of a triangle this small.
const SMALLEST_TRIANGLE = 3e-5;

struct Query {
  row: u32,
  triangle: i32,
  point: vec2f,
  outcome: f32,
}

var<private> asked: Query;
// Those of the tracer in hand.
var<private> limits: vec2f;
var<private> bend: Bend;
var<private> stencil_values: array<f32, SIZE>;

fn group_end() -> u32 {
  return select(job.tracer, 0u, GROUP_SIZE == TRACERS) + GROUP_SIZE;
}

fn first_value() -> f32 {
  return node_at(u32(corners_of(asked.triangle).x)).value;
}

// Its row of RESULTS gets the functional, and last that less the triangle's first value, which keeps more digits.
fn deliver(found: f32) {
  var change = found;
  if (FOLLOWS_FLUX && job.taken > 0u && own_span().speeds_at != 0u) {
    let root = rows[results_row(asked.row)];
    change += (1.0 - root.y) * (root.x - first_value() - change);
  }
  rows[results_row(asked.row)] = vec4f(first_value() + change, 0.0, 0.0, change);
}

// Goes on to the next tracer that is not flat, if there is one.
fn seek_tracer() -> bool {
  for (; tracer < group_end(); tracer++) {
    let found = read_members();
    limits = limits_of(found.near, found.whole, value_bounds() - first_value());
    if (limits.y - limits.x > own_span().flat) {
      bend = bend_of(found.whole);
      stencil_values = stretch_all(found.values, bend);
      return true;
    }
    deliver(0.0);
  }
  return false;
}

fn take_result(value: f32, is_trusted: bool) -> bool {
  if (is_trusted && is_moderate(vec3f(value)) && asked.outcome != DOUBTFUL) {
    let change = unstretch(value, bend);
    deliver(select(change, clamp(change, limits.x, limits.y), CLAMPS));
  } else {
    deliver(linear_at(asked.triangle, asked.point) - first_value());
    asked.outcome = DOUBTFUL;
  }
  tracer++;
  return GROUP_SIZE > 1u && seek_tracer();
}

// Delivers each tracer of the group, and returns the outcome.
fn spline_at(row: u32, triangle: i32, point: vec2f) -> f32 {
  asked = Query(row, triangle, point, 0.0);
  let ids = corners_of(triangle);
  let offsets = surround(ids.xyz, joined_corners(triangle).xyz, joined_twins(triangle).xyz, chart_at(point));
  if (exhausted || ids.w != 0) {
    for (; tracer < group_end(); tracer++) {
      var value = linear_at(triangle, point);
      if (ids.w != 0) {
        value = value_by_land(triangle, point);
      }
      deliver(value - first_value());
    }
    asked.outcome = select(UNSOLVED, 0.0, ids.w != 0);
  } else if (seek_tracer()) {
    let size = max(distance(offsets[0], offsets[1]), distance(offsets[0], offsets[2]));
    asked.outcome = select(SOLVED, DOUBTFUL, size < SMALLEST_TRIANGLE);
    solve_stencil(offsets);
  }
  tracer = job.tracer;
  return asked.outcome;
}

fn interpolate(i: u32) {
  let foot = rows[feet_row(i)];
  var triangle = locate(foot.xy);
  var outcome = select(foot.w, UNDEFINED, triangle < 0);
  if (outcome == 0.0) {
    triangle = wet_triangle(triangle, foot.xy);
    outcome = spline_at(i, triangle, foot.xy);
    if (outcome > SOLVED && is_land(foot.xy)) {
      outcome = 0.0;
    }
  }
  rows[feet_row(i)] = vec4f(foot.xy, f32(triangle >> 2), outcome);
}

// For the explicit form of diffusion: the Laplacian at a node, in its row of RESULTS with the outcome.
fn spline_laplacian(node: u32) {
  let point = nodes[node].point;
  // A one-sided stencil knows nothing of the boundary condition.
  var found = vec4f();
  if (all(abs(point) != span.half)) {
    let outcome = spline_at(node, i32(column(TRIANGLE, node)) << 2u, point);
    found = vec4f(select(0.0, rows[results_row(node)].w, outcome <= SOLVED), outcome, f32(outcome <= SOLVED), 0.0);
  }
  rows[results_row(node)] = found;
}
