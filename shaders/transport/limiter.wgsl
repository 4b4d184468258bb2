// The nonlinear part of the interpolation. cpu/limiter.ts is its twin, and explains the method.

// The least and the greatest of some nodes' values (x) and bulges (y).
struct Extent {
  least: vec2f,
  most: vec2f,
}

fn widened(extent: Extent, node: vec2f) -> Extent {
  return Extent(min(extent.least, node), max(extent.most, node));
}

fn limits_of(near: Extent, whole: Extent, bounds: vec2f) -> vec2f {
  var limits = vec2f(near.least.x, near.most.x);
  if (whole.least.y > 0.0) {
    limits.y = max(limits.y, min(bounds.y, limits.y + PEAK_SLACK * whole.least.y));
  }
  if (whole.most.y < 0.0) {
    limits.x = min(limits.x, max(bounds.x, limits.x + PEAK_SLACK * whole.most.y));
  }
  return limits;
}

struct Bend {
  middle: f32,
  strength: f32,
}

fn bend_of(whole: Extent) -> Bend {
  let range = max(whole.most.x - whole.least.x, 1e-18);
  let jump = saturate((min(whole.most.y, -whole.least.y) / range - JUMP_ONSET) / (JUMP_FULL - JUMP_ONSET));
  let strength = 4.0 * SHARPENING * own_span().sharpens * jump / (range * range);
  return Bend(select(0.0, 0.5 * (whole.least.x + whole.most.x), strength > 0.0), strength);
}

fn stretch(value: f32, bend: Bend) -> f32 {
  let z = value - bend.middle;
  return select(value, z * inverseSqrt(1.0 - bend.strength * z * z), bend.strength > 0.0);
}

fn unstretch(w: f32, bend: Bend) -> f32 {
  return select(w, bend.middle + w * inverseSqrt(1.0 + bend.strength * w * w), bend.strength > 0.0);
}
