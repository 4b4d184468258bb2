// Rodas3 for several tracers. flow/rosenbrock-step.ts is its twin.
// It needs factorise and solve, which are written out for the pattern of the slopes.

// a x + b y.
fn blend(a: f32, x: Values, b: f32, y: Values) -> Values {
  var sum = x;
  var other = y;
  for (var k = 0u; k < TRACERS; k++) {
    sum[k] = a * sum[k] + b * other[k];
  }
  return sum;
}

fn take_step(segment: Segment, before: Values) -> Step {
  let dt = segment.dt;
  let last = place_on(segment, 1.0);
  var slopes = slopes_at(place_on(segment, -1.0), before);
  let is_sound = factorise(slopes, dt);
  let rates = rates_at(place_on(segment, -1.0), before);
  var rises = Values();
  if (VARIES_ON_PATHS) {
    let middle = blend(1.0, rates_at(place_on(segment, 0.0), before), -1.0, rates);
    rises = blend(4.0, middle, -1.0, blend(1.0, rates_at(last, before), -1.0, rates));
  }
  let k1 = solve(blend(dt, rates, 0.5 * dt, rises));
  let k2 = solve(blend(1.0, blend(dt, rates, 1.5 * dt, rises), 2.0, k1));
  let past = blend(0.5, k1, -0.5, k2);
  let k3 = solve(blend(dt, rates_at(last, blend(1.0, before, 2.0, k1)), 1.0, past));
  let estimate = blend(2.0, k1, 1.0, k3);
  let k4 = solve(blend(dt, rates_at(last, blend(1.0, before, 1.0, estimate)), 1.0, blend(1.0, past, -4.0 / 3.0, k3)));
  var step = Step(blend(1.0, estimate, 1.0, k4), k4, Values(), is_sound);
  for (var k = 0u; k < TRACERS; k++) {
    step.errors[k] = abs(step.errors[k]);
    step.slopes[k] = slopes[k];
  }
  return step;
}
