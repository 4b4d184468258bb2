// Solves u = s(x - tau f'(u)) at the end of each path, and extends the path to that foot.
// cpu/characteristics.ts is its twin, and explains the method.

const ROW_STRIDE = SPEED_INTERVALS / SCAN_INTERVALS;

// Its duration, reach and onset.
fn shock_capture() -> vec4f {
  return speeds_at(SPEED_INTERVALS + 1u);
}

// The value that enters on the first characteristic to leave, if any does.
fn ghost_of(end: vec2f, duration: f32) -> f32 {
  var least = 1.0;
  var entry = vec2f();
  for (var level = 0u; level <= SCAN_INTERVALS; level++) {
    let back = -duration * speeds_at(level * ROW_STRIDE).xy;
    let shares = exit_shares(end, back);
    if (min(shares.x, shares.y) < least) {
      least = min(shares.x, shares.y);
      entry = confine(end + least * back);
    }
  }
  if (least < 1.0) {
    return inflow_at(entry, step_start() + (1.0 - least) * duration);
  }
  return 0.0;
}

// The triangle of the latest point at which the linear interpolant was taken. It is negative once a walk has failed.
var<private> latest_triangle: i32;

fn plane_at(point: vec2f) -> f32 {
  let inside = confine(point);
  if (latest_triangle >= 0) {
    latest_triangle = walk(latest_triangle, inside);
  }
  return linear_at(max(latest_triangle, 0), inside);
}

struct Collapse {
  root: f32,
  below: f32,
  crossings: i32,
  slope: f32,
  entered: bool,
}

fn collapse_at(end: vec2f, duration: f32, has_ghost: bool, ghost: f32) -> Collapse {
  let rise = (own_span().speed_range.y - own_span().speed_range.x) / f32(SCAN_INTERVALS);
  var found = Collapse(0.0, 0.0, 0, 1.0, false);
  var previous = 0.0;
  for (var level = 0u; level <= SCAN_INTERVALS; level++) {
    let back = -duration * speeds_at(level * ROW_STRIDE).xy;
    var value = ghost;
    if (has_ghost && any(passes_sides(end, back))) {
      found.entered = true;
    } else {
      value = plane_at(end + back);
    }
    let gap = value - own_span().speed_range.x - f32(level) * rise;
    if (level > 0u && (previous > 0.0) != (gap > 0.0)) {
      found.crossings++;
      found.slope = (previous - gap) / rise;
      found.below += max(previous, gap) / abs(previous - gap);
    } else if (level > 0u && gap > 0.0) {
      found.below += 1.0;
    }
    previous = gap;
  }
  found.root = own_span().speed_range.x + found.below * rise;
  return found;
}

fn jump_at(point: vec2f) -> f32 {
  let reach = shock_capture().y;
  if (reach == 0.0) {
    return 0.0;
  }
  let middle = select(sign(point) * min(abs(point), max(vec2f(), span.half - reach)), point, span.periodic > vec2f());
  var bend = 0.0;
  for (var axis = 0; axis < 2; axis++) {
    let along = vec2<bool>(axis == 0, axis == 1);
    let centre = select(point, middle, along);
    let offset = select(vec2f(), vec2f(reach), along);
    var weights = array(1.0, -4.0, 6.0, -4.0, 1.0);
    var difference = 0.0;
    for (var k = 0; k < 5; k++) {
      difference += weights[k] * plane_at(centre + (f32(k) / 2.0 - 1.0) * offset);
    }
    bend = max(bend, abs(difference));
  }
  return saturate(bend / (own_span().speed_range.y - own_span().speed_range.x) / shock_capture().z - 1.0);
}

// Its row of RESULTS gets the root on the linear interpolant, and how far to trust the spline instead.
fn find_roots(i: u32) {
  let before = rows[feet_row(i)];
  if (before.w != 0.0) {
    return;
  }
  let end = before.xy;
  let duration = query(i).z - step_start();
  latest_triangle = locate(end);
  let collapse = collapse_at(end, duration, true, ghost_of(end, duration));

  let position = collapse.below * f32(ROW_STRIDE);
  let row = min(SPEED_INTERVALS - 1u, u32(position));
  let back = -duration * mix(speeds_at(row).xy, speeds_at(row + 1u).xy, position - f32(row));
  let foot = confine(end + back);
  let jump = jump_at(foot);
  let trust = select((1.0 - jump) / max(1.0, collapse.slope), 0.0, collapse.crossings > 1 || any(passes_sides(end, back)));

  var root = collapse.root;
  if (jump > 0.0 && duration < shock_capture().x && !collapse.entered) {
    let old = plane_at(end);
    let longer = collapse_at(end, shock_capture().x, false, 0.0).root;
    root = mix(root, mix(old, longer, duration / shock_capture().x), jump / max(jump, 1.0 - trust));
  }
  rows[feet_row(i)] = vec4f(foot, 0.0, select(0.0, UNDEFINED, formula_undefined || latest_triangle < 0));
  rows[results_row(i)] = vec4f(root, trust, 0.0, 0.0);
}
