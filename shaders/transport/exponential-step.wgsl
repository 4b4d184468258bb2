// ETDRK4 for a lone tracer. flow/exponential-step.ts is its twin.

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

fn take_step(segment: Segment, before: Values) -> Step {
  let dt = segment.dt;
  let slope = min(slopes_at(place_on(segment, 0.0), before)[0], 0.5 / max(dt, 1e-37));
  let half = dt * phi_of(slope * dt).x;
  var remainders = vec4f();
  var predicted = 0.0;
  for (var stage = 0u; stage < 4u; stage++) {
    let place = place_on(segment, select(f32(stage == 3u), -1.0, stage == 0u));
    remainders[stage] = rates_at(place, Values(before[0] + predicted))[0] - slope * predicted;
    predicted = half * select(remainders[stage], slope * half * remainders.x + 2.0 * remainders.z, stage >= 2u);
  }
  let phi = phi_of(2.0 * slope * dt);
  let rises = remainders.yzw - remainders.x;
  let gain = 2.0 * dt * (phi.x * remainders.x + (2.0 * phi.y - 4.0 * phi.z) * (rises.x + rises.y) + (4.0 * phi.z - phi.y) * rises.z);
  let error = max(abs(gain - predicted), 2.0 * half * abs(remainders.z - remainders.y));
  return Step(Values(gain), Values(error), Values(slope), is_moderate(vec3f(predicted)));
}
