// Solves u = s(x - tau f'(u)) at the end of each path, and extends the path to that foot.
// findFeet in cpu-characteristics.ts is its twin, and explains the method.

// tau f'(u) at SHIFT_INTERVALS + 1 even values over the flux's range.
@group(0) @binding(9) var<storage, read> flux_shifts: array<vec2f>;

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let i = id.x;
  if (i >= job.count || paths[i].triangle < 0) {
    return;
  }
  let shift = confined_shift(starts[i], paths[i].shift);
  let end = confine(starts[i] + shift);
  let rise = (job.flux_range.y - job.flux_range.x) / f32(SCAN_INTERVALS);
  var triangle = locate(end);
  var below = 0.0;
  var crossings = 0;
  var slope = 1.0;
  var previous = 0.0;
  for (var level = 0u; level <= SCAN_INTERVALS && triangle >= 0; level++) {
    let back = -flux_shifts[level * (SHIFT_INTERVALS / SCAN_INTERVALS)];
    if (leaves(end, back)) {
      paths[i].triangle = OUTSIDE;
      return;
    }
    let point = confine(end + back);
    triangle = walk(triangle, point);
    let gap = linear_at(max(triangle, 0), point) - job.flux_range.x - f32(level) * rise;
    if (level > 0u && (previous > 0.0) != (gap > 0.0)) {
      crossings++;
      slope = (previous - gap) / rise;
      below += max(previous, gap) / abs(previous - gap);
    } else if (level > 0u && gap > 0.0) {
      below += 1.0;
    }
    previous = gap;
  }

  let position = below * f32(SHIFT_INTERVALS / SCAN_INTERVALS);
  let row = min(SHIFT_INTERVALS - 1u, u32(position));
  let back = -mix(flux_shifts[row], flux_shifts[row + 1u], position - f32(row));
  if (triangle < 0 || leaves(end, back)) {
    paths[i].triangle = REDO;
    return;
  }
  paths[i] = Path(shift + back, 0.0, walk(triangle, confine(end + back)));
  roots[i] = vec2f(job.flux_range.x + below * rise, select(1.0 / max(1.0, slope), 0.0, crossings > 1));
}
