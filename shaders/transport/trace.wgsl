// Classical Runge-Kutta for dx/dt = v(x, t), with the source integrated along each step's arc. flow/trace.ts is its twin.

struct Path {
  start: vec2f,
  // Not wrapped. A short shift keeps digits that the end point would lose.
  shift: vec2f,
  value: f32,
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

// With `passes`, a path goes on beyond an open side, with the velocity on that side. Otherwise it ends there.
fn trace(before: Path, leg: vec2f, substeps: u32, with_source: bool, grows: bool, passes: bool) -> Path {
  var path = before;
  let step = (leg.y - leg.x) / f32(max(1u, substeps));
  let walled = span.periodic + span.open == vec2f();
  var gain = 0.0;
  for (var taken = 0u; taken < substeps && (passes || !path.is_outside); taken++) {
    var rate = vec2f();
    var sum = vec2f();
    var first = vec2f();
    var divergence = 0.0;
    for (var stage = 0u; stage < 4u; stage++) {
      let ahead = 0.5 * f32((stage + 1u) / 2u);
      let point = confine(path.start + (path.shift + ahead * step * rate));
      let time = leg.x + (f32(taken) + ahead) * step;
      let velocity = velocity_at(point, time, grows && stage == 2u);
      rate = velocity.xy + path.drift;
      sum += select(1.0, 2.0, ahead == 0.5) * rate;
      first = select(first, step * rate, stage == 0u);
      divergence = select(divergence, velocity.z, grows && stage == 2u);
    }
    let change = sum * (step / 6.0);
    formula_undefined = formula_undefined || !is_moderate(vec3f(change, 0.0));
    if (with_source) {
      let arc = Arc(path.start + path.shift, first, change, step * rate, leg.x + f32(taken) * step, step);
      gain += integrate_source(arc, before.value + gain);
    }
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
    let free = path.shift + change;
    path.shift = select(free, clamp(free, -span.half - path.start, span.half - path.start), walled);
    // What goes through a wall is booked there, and dilates no further.
    let is_stopped = dot(abs(free - path.shift), vec2f(1.0)) > dot(abs(change), vec2f(0.5));
    path.growth += select(step * divergence, 0.0, is_stopped);
  }
  path.value += gain;
  return path;
}

// The new value, and what the source and the divergence added for each unit of final area.
fn gains_of(before: f32, after: f32, growth: f32) -> vec3f {
  let exponent = min(MOST_GROWTH, -growth);
  // exp(x) - 1 would lose the digits of a small x.
  let excess = 2.0 * formula_sinh(0.5 * exponent) * formula_exp(0.5 * exponent);
  return vec3f(after, (after - before) * (1.0 + 0.5 * excess), -(0.5 * (after + before) + span.offset) * excess);
}

// Moves a following node through the latest step. Its row of FEET gets its shift, and whether it has left.
fn carry(node: u32) {
  let value = column(VALUE, node);
  var path = Path(nodes[node].point, column_pair(SHIFT, node), value, 0.0, 0.0, column(HAS_LEFT, node) != 0.0, vec2f());
  path = trace(path, step_start() + vec2f(0.0, span.step), span.substeps, HAS_SOURCE, span.dilates != 0u, true);
  rows[row_of(FEET, node)] = vec4f(path.shift, f32(path.is_outside), select(0.0, UNDEFINED, formula_undefined));
  rows[row_of(RESULTS, node)] = vec4f(gains_of(value, path.value, path.growth), path.growth);
}
