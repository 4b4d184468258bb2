// What the transport passes share. Points are in the frame's coordinates: centred, with a longer side of 1.

struct Frame {
  half: vec2f,
  // 1 for each axis of that kind. An axis of neither kind has walls.
  periodic: vec2f,
  open: vec2f,
  // The user's coordinates are centre + point / scale.
  centre: vec2f,
  scale: vec2f,
}

struct Job {
  count: u32,
  substeps: u32,
  start_time: f32,
  substep: f32,
  // Values are shifted and scaled to a range of about 1, and so are these.
  bounds: vec2f,
  flux_range: vec2f,
  start_grid: vec2u,
  sharpening: f32,
  has_flux: u32,
}

struct Path {
  // From the start to the end, not wrapped. A short shift keeps digits that the end point would lose.
  shift: vec2f,
  // What the pass adds to a value that the CPU holds in f64.
  change: f32,
  // The first edge of the triangle at the end, a multiple of 4, plus SOLVED; or else OUTSIDE or REDO.
  triangle: i32,
}

@group(0) @binding(0) var<uniform> frame: Frame;
@group(0) @binding(1) var<uniform> job: Job;
@group(0) @binding(2) var<storage, read> starts: array<vec2f>;
@group(0) @binding(3) var<storage, read_write> paths: array<Path>;

// Wraps or clamps into the domain.
fn confine(point: vec2f) -> vec2f {
  let turns = select(vec2f(), round(point / (2.0 * frame.half)) * frame.periodic, abs(point) > frame.half);
  return clamp(point - 2.0 * frame.half * turns, -frame.half, frame.half);
}

// The shift that leads to the confined end point.
fn confined_shift(start: vec2f, shift: vec2f) -> vec2f {
  let end = start + shift;
  return select(shift, confine(end) - start, abs(end) > frame.half);
}

fn leaves(start: vec2f, shift: vec2f) -> bool {
  // The margin keeps a flow along the boundary from leaving by rounding.
  let beyond = max(shift - (frame.half - start), -shift - (frame.half + start));
  return any(beyond * frame.open > vec2f(1e-10));
}

// By the exponent's bits, since a compiler may assume that every float is finite.
fn is_moderate(numbers: vec3f) -> bool {
  return all((bitcast<vec3u>(numbers) & vec3u(0x7f800000u)) < vec3u(0x7b000000u));
}

fn to_user(point: vec2f) -> vec2f {
  return frame.centre + point / frame.scale;
}
