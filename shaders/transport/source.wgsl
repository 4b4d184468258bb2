// Integrates du/dt = source along an arc, in segments of its own. flow/source.ts is its twin, and explains the method.

// A Runge-Kutta step of a path: its start, its change, and the changes that the velocities at its ends would make.
struct Arc {
  start: vec2f,
  first: vec2f,
  change: vec2f,
  last: vec2f,
  time: f32,
  duration: f32,
}

// Some drivers end a shader's loops after 65,535 turns in all, and say nothing.
const MOST_TURNS = 8000u;
var<private> source_turns = 0u;

fn arguments_at(point: vec2f, time: f32, value: f32) -> vec4f {
  return vec4f((point - span.origin) / span.scale, time, value * span.unit);
}

// phi_k(z) = sum_j z^j / (j + k)! for k = 1, 2, 3.
fn phi_of(z: f32) -> vec3f {
  if (z > -1.0) {
    let tail = 1.0 + z / 7.0 * (1.0 + z / 8.0 * (1.0 + z / 9.0 * (1.0 + z / 10.0)));
    let third = (1.0 + z / 4.0 * (1.0 + z / 5.0 * (1.0 + z / 6.0 * tail))) / 6.0;
    let second = 0.5 + z * third;
    return vec3f(1.0 + z * second, second, third);
  }
  let first = (formula_exp(z) - 1.0) / z;
  let second = (first - 1.0) / z;
  return vec3f(first, second, (second - 0.5) / z);
}

// The gain in the value.
fn integrate_source(arc: Arc, value: f32) -> f32 {
  let was_undefined = formula_undefined;
  let cubic = arc.first + arc.last - 2.0 * arc.change;
  let square = arc.change - arc.first - cubic;
  var total = 0.0;
  var done = 0.0;
  var length = 1.0;
  var was_rejected = false;
  for (var trial = 0.0; trial < MOST_TRIALS && source_turns < MOST_TURNS && length >= 1e-30; trial += 1.0) {
    source_turns++;
    let before = value + total;
    let s = done + 0.5 * length;
    let r = select(0.0, 0.5 * length, length > SHORTEST_SEGMENT);
    let centre = arc.start + s * (arc.first + s * (square + s * cubic));
    let odd = r * (arc.first + s * (2.0 * square + 3.0 * s * cubic) + r * r * cubic);
    let even = r * r * (square + 3.0 * s * cubic);
    let reach = abs(odd) + abs(even) + r * r * r * abs(cubic);
    let middle = confine(centre);
    let time = arc.time + s * arc.duration;
    let dt = 0.5 * length * arc.duration;
    let wraps = (abs(middle) + reach) * span.periodic > span.half;
    formula_reach = vec3f(select(reach, span.half, wraps) / span.scale, dt);
    let rough = source_roughness(arguments_at(select(middle, vec2f(), wraps), time, before), SOURCE_ROUGHNESS) / span.unit;
    let leniency = exp2(max(0.0, trial - STRICT_TRIALS) / TRIALS_TO_DOUBLE);
    let rounding = 1e-6 * (abs(before) + abs(span.offset)) + 1e-30;
    if (r > 0.0 && !(is_moderate(vec3f(rough)) && 2.0 * dt * rough <= ABSOLUTE_ERROR * leniency + rounding)) {
      length *= 0.5;
      was_rejected = true;
      continue;
    }

    formula_undefined = false;
    var slope = source_slope(arguments_at(middle, time, before), SOURCE_SLOPE);
    slope = select(min(slope, 0.5 / max(dt, 1e-37)), 0.0, formula_undefined || !is_moderate(vec3f(slope)));
    formula_undefined = false;
    let half = dt * phi_of(slope * dt).x;
    var remainders = vec4f();
    var predicted = 0.0;
    for (var stage = 0u; stage < 4u; stage++) {
      let side = select(f32(stage == 3u), -1.0, stage == 0u);
      let at = arguments_at(confine(centre + side * odd + side * side * even), time + side * r * arc.duration, before + predicted);
      remainders[stage] = source(at, SOURCE) / span.unit - slope * predicted;
      predicted = half * select(remainders[stage], slope * half * remainders.x + 2.0 * remainders.z, stage >= 2u);
    }
    let phi = phi_of(2.0 * slope * dt);
    let rises = remainders.yzw - remainders.x;
    let gain = 2.0 * dt * (phi.x * remainders.x + (2.0 * phi.y - 4.0 * phi.z) * (rises.x + rises.y) + (4.0 * phi.z - phi.y) * rises.z);
    let error = max(abs(gain - predicted), 2.0 * half * abs(remainders.z - remainders.y));
    let allowed = leniency * (select(1.0, GROWING_SHARE, slope > 0.0) * ABSOLUTE_ERROR + RELATIVE_ERROR * abs(gain) + rounding);
    let is_sound = !formula_undefined && is_moderate(vec3f(gain, predicted, 0.0));
    let excess = select(1e9, error / allowed, is_sound);
    var factor = clamp(0.8 * pow(max(excess, 1e-3), -1.0 / 3.0), 0.2, 4.0);
    if (excess <= 1.0) {
      total += gain;
      // No solution crosses zero where the source at zero holds it back.
      let after = value + total + span.offset;
      let end = arguments_at(confine(centre + odd + even), time + r * arc.duration, -span.offset);
      if (select(after < 0.0, (after > 0.0), before + span.offset < 0.0) && source(end, SOURCE) * sign(after) <= 0.0) {
        total = -span.offset - value;
      }
      if (length >= 1.0 - done || done + length >= 1.0) {
        formula_undefined = was_undefined;
        return total;
      }
      done += length;
      factor = select(factor, min(1.0, factor), was_rejected);
    }
    length = min(1.0 - done, factor * length);
    was_rejected = excess > 1.0;
  }
  formula_undefined = true;
  return total;
}
