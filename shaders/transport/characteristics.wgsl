// Solves u = s(x - tau f'(u)) at the end of each path, and extends the path to that foot.
// cpu/characteristics.ts is its twin, and explains the method.

const ROW_STRIDE = SPEED_INTERVALS / SCAN_INTERVALS;

// The value that enters on the first characteristic to leave, if any does.
fn ghost_of(end: vec2f, duration: f32) -> f32 {
  var least = 1.0;
  var entry = vec2f();
  for (var level = 0u; level <= SCAN_INTERVALS; level++) {
    let back = -duration * span.speeds[level * ROW_STRIDE].xy;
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

// Its row of RESULTS gets the root on the linear interpolant, and how far to trust the spline instead.
fn find_roots(i: u32) {
  let before = rows[row_of(FEET, i)];
  if (before.w != 0.0) {
    return;
  }
  let end = before.xy;
  let duration = query(i).z - step_start();
  let ghost = ghost_of(end, duration);
  let rise = (span.speed_range.y - span.speed_range.x) / f32(SCAN_INTERVALS);
  var triangle = locate(end);
  var below = 0.0;
  var crossings = 0;
  var slope = 1.0;
  var previous = 0.0;
  for (var level = 0u; level <= SCAN_INTERVALS && triangle >= 0; level++) {
    let back = -duration * span.speeds[level * ROW_STRIDE].xy;
    var value = ghost;
    if (!any(passes_sides(end, back))) {
      triangle = walk(triangle, confine(end + back));
      value = linear_at(max(triangle, 0), confine(end + back));
    }
    let gap = value - span.speed_range.x - f32(level) * rise;
    if (level > 0u && (previous > 0.0) != (gap > 0.0)) {
      crossings++;
      slope = (previous - gap) / rise;
      below += max(previous, gap) / abs(previous - gap);
    } else if (level > 0u && gap > 0.0) {
      below += 1.0;
    }
    previous = gap;
  }

  let position = below * f32(ROW_STRIDE);
  let row = min(SPEED_INTERVALS - 1u, u32(position));
  let back = -duration * mix(span.speeds[row].xy, span.speeds[row + 1u].xy, position - f32(row));
  let trust = select(1.0 / max(1.0, slope), 0.0, crossings > 1 || any(passes_sides(end, back)));
  rows[row_of(FEET, i)] = vec4f(confine(end + back), 0.0, select(0.0, UNDEFINED, formula_undefined || triangle < 0));
  rows[row_of(RESULTS, i)] = vec4f(span.speed_range.x + below * rise, trust, 0.0, 0.0);
}
