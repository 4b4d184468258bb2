// Classical Runge-Kutta for dx/dt = v(x, t), with the source integrated along each step's arc. flow/trace.ts is its twin.

struct Path {
  start: vec2f,
  // Not wrapped. A short shift keeps digits that the end point would lose.
  shift: vec2f,
  growth: f32,
  exit_time: f32,
  is_outside: bool,
  // The speed of its characteristic, beside the flow's.
  drift: vec2f,
}

// The share of a step at which a path passes a side, on the parabola that starts with the slope `first`.
fn exit_share(chord: vec2f, first: vec2f, change: vec2f) -> vec2f {
  let denominator = first + sign(change) * sqrt(max(vec2f(), first * first + 4.0 * (change - first) * chord * change));
  let is_sound = (denominator * change > vec2f()) & (chord < vec2f(2.0));
  return select(chord, min(vec2f(1.0), 2.0 * chord * change / select(vec2f(1.0), denominator, is_sound)), is_sound);
}

fn mean_divergence(start: vec2f, bearing: Bearing, change: vec2f, time: f32, step: f32) -> f32 {
  let was_undefined = formula_undefined;
  formula_undefined = false;
  let middle = reach(bearing, 0.5 * change);
  let centre = confine(start + middle.shift);
  let distances = max(vec2f(LEAST_REACH), 0.5 * abs(change));
  var rises = vec2f();
  var runs = vec2f();
  for (var k = 0u; k < 4u; k++) {
    let way = select(vec2f(0.0, 1.0), vec2f(1.0, 0.0), k < 2u) * (f32(k % 2u) * 2.0 - 1.0);
    var offset = way * distances;
    var reached = reach(bearing, 0.5 * change + offset);
    if (is_ashore(confine(start + reached.shift))) {
      offset = vec2f();
      reached = middle;
    }
    let point = confine(start + reached.shift);
    rises += way * in_chart(reached, velocity_at(point, time, false).xy);
    runs += way * select(point - centre, offset, (span.periodic > vec2f()) | vec2(IS_SPHERE));
  }
  let mean = dot(rises, 1.0 / max(runs, vec2f(1e-30))) + select(chart_growth(centre, change) / step, 0.0, step == 0.0);
  let is_sound = !formula_undefined && is_moderate(vec3f(mean));
  formula_undefined = was_undefined;
  return select(0.0, mean, is_sound);
}

// exp(x) - 1 would lose the digits of a small x.
fn exp_less_one(x: f32) -> f32 {
  return 2.0 * formula_sinh(0.5 * x) * formula_exp(0.5 * x);
}

// Spreads the values over an area that has grown by so many factors of e.
fn thin(growth: f32) {
  let excess = exp_less_one(-growth);
  for (var k = 0u; k < TRACERS; k++) {
    gains[k] += (carried[k] + gains[k]) * excess;
  }
}

// With `passes`, a path goes on beyond an open side, with the velocity on that side. Otherwise it ends there.
fn trace(before: Path, leg: vec2f, substeps: u32, with_values: bool, grows: bool, passes: bool) -> Path {
  var path = before;
  let step = (leg.y - leg.x) / f32(max(1u, substeps));
  // Only the ends that are walls lie within reach.
  let lowest = -span.half - 1e9 * (span.periodic + span.open_below) - path.start;
  let highest = span.half + 1e9 * (span.periodic + span.open_above) - path.start;
  for (var taken = 0u; taken < substeps && (passes || !path.is_outside); taken++) {
    let bearing = bearing_at(path.start + path.shift);
    var rate = vec2f();
    var sum = vec2f();
    var first = vec2f();
    var divergence = 0.0;
    for (var stage = 0u; stage < 4u; stage++) {
      let ahead = 0.5 * f32((stage + 1u) / 2u);
      let reached = reach(bearing, ahead * step * rate);
      let point = confine(path.start + (path.shift + reached.shift));
      let time = leg.x + (f32(taken) + ahead) * step;
      let velocity = velocity_at(point, time, grows && !TAKES_DIFFERENCES && (CONSERVATIVE || stage == 2u));
      rate = in_chart(reached, velocity.xy) + path.drift;
      sum += select(1.0, 2.0, ahead == 0.5) * rate;
      first = select(first, step * rate, stage == 0u);
      divergence += select(f32(stage == 2u), select(1.0, 2.0, ahead == 0.5) / 6.0, CONSERVATIVE) * velocity.z;
    }
    var change = sum * (step / 6.0);
    let time = leg.x + f32(taken) * step;
    if (!grows) {
      divergence = 0.0;
    } else if (TAKES_DIFFERENCES) {
      divergence = mean_divergence(path.start + path.shift, bearing, change, time + 0.5 * step, step);
    }
    formula_undefined = formula_undefined || !is_moderate(vec3f(change, 0.0));
    change = slide(confine(path.start + path.shift), change);
    let thins = CONSERVATIVE && with_values && grows;
    if (thins) {
      thin(select(1.0, 0.5, HAS_SOURCE) * step * divergence);
    }
    if (HAS_SOURCE && with_values) {
      integrate_source(Arc(path.start + path.shift, bearing, first, change, step * rate, time, step));
      if (thins) {
        thin(0.5 * step * divergence);
      }
    }
    change = reach(bearing, change).shift;
    let leaves = passes_sides(path.start, path.shift + change);
    if (!path.is_outside && any(leaves)) {
      let here = path.start + path.shift;
      let chords = select(vec2f(2.0), saturate((sign(change) * span.half - here) / select(vec2f(1.0), change, leaves)), leaves);
      let shares = exit_share(chords, first, change);
      let share = min(shares.x, shares.y);
      path.is_outside = true;
      path.exit_time = leg.x + (f32(taken) + share) * step;
      if (!passes) {
        let along = confine(here + share * (first + share * (change - first)));
        path.start = select(along, sign(change) * span.half, shares == vec2f(share));
        path.shift = vec2f();
        path.growth += share * step * divergence;
        break;
      }
    }
    var free = path.shift + change;
    // Whole turns would only cost digits.
    free.x -= select(0.0, round(free.x), IS_SPHERE);
    path.shift = clamp(free, lowest, highest);
    // What goes through a wall is booked there, and dilates no further.
    let is_stopped = dot(abs(free - path.shift), vec2f(1.0)) > dot(abs(change), vec2f(0.5));
    path.growth += select(step * divergence, 0.0, is_stopped && !CONSERVATIVE);
  }
  return path;
}

// The new value of the tracer in hand, and what the source and the divergence added for each unit of final area.
fn gains_of(growth: f32) -> vec3f {
  let before = carried[own(0u)];
  let gain = gains[own(0u)];
  if (CONSERVATIVE) {
    return vec3f(before + gain, gain - before * exp_less_one(-growth), 0.0);
  }
  let excess = exp_less_one(min(MOST_GROWTH, -growth));
  return vec3f(before + gain, gain * (1.0 + 0.5 * excess), -(before + 0.5 * gain + own_span().offset) * excess);
}

// Moves a following node through the latest step. Its row of FEET gets its shift, and whether it has left.
fn carry(node: u32) {
  for (var k = 0u; k < TRACERS; k++) {
    carried[k] = column(VALUE + k, node);
  }
  var path = Path(nodes[node].point, column_pair(SHIFT, node), 0.0, 0.0, column(HAS_LEFT, node) != 0.0, vec2f());
  path = trace(path, step_start() + vec2f(0.0, span.step), span.substeps, true, span.dilates != 0u, true);
  rows[row_of(FEET, node)] = vec4f(path.shift, f32(path.is_outside), select(0.0, UNDEFINED, formula_undefined));
  for (tracer = 0u; tracer < TRACERS; tracer++) {
    rows[results_row(node)] = vec4f(gains_of(path.growth), path.growth);
  }
}
