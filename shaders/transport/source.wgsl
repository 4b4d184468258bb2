// Integrates du/dt = source along an arc, in segments of its own. flow/source.ts is its twin, and explains the method.
// It needs take_step, and rates_at, slopes_at and roughs_at, which are written out for the tracers' sources.

// A Runge-Kutta step of a path: its start, its change, and the changes that the velocities at its ends would make.
struct Arc {
  start: vec2f,
  bearing: Bearing,
  first: vec2f,
  change: vec2f,
  last: vec2f,
  time: f32,
  duration: f32,
}

// A part of an arc: its middle in the arc's chart, its odd and even changes from there to an end, and likewise in time.
struct Segment {
  start: vec2f,
  bearing: Bearing,
  centre: vec2f,
  odd: vec2f,
  even: vec2f,
  time: f32,
  reach: f32,
  dt: f32,
}

struct Step {
  gains: Values,
  errors: Values,
  slopes: Values,
  is_sound: bool,
}

// The values at the start of a path. What they gain is kept apart, since it may be far smaller.
var<private> carried: Values;
var<private> gains: Values;

// Some drivers end a shader's loops after 65,535 turns in all, and say nothing.
const MOST_TURNS = 8000u;
var<private> source_turns = 0u;

// As formulas take it, at the start (-1), the middle (0) or the end (1) of a segment.
fn place_on(segment: Segment, side: f32) -> vec3f {
  let point = confine(segment.start + reach(segment.bearing, segment.centre + side * segment.odd + side * side * segment.even).shift);
  return vec3f((point - span.origin) / span.scale, segment.time + side * segment.reach);
}

// The rounding of a value.
fn rounding_of(k: u32, value: f32) -> f32 {
  return 1e-6 * (abs(value) + abs(span.tracers[k].offset)) + 1e-30;
}

// No solution crosses zero where the source at zero holds it back.
fn accept_step(place: vec3f, taken: Values) {
  var step = taken;
  var ends: Values;
  var crossed: Values;
  var crosses = false;
  for (var k = 0u; k < TRACERS; k++) {
    let offset = span.tracers[k].offset;
    let was_negative = carried[k] + gains[k] + offset < 0.0;
    gains[k] += step[k];
    let after = carried[k] + gains[k] + offset;
    crossed[k] = select(min(0.0, sign(after)), max(0.0, sign(after)), was_negative);
    ends[k] = select(carried[k] + gains[k], -offset, crossed[k] != 0.0);
    crosses = crosses || crossed[k] != 0.0;
  }
  if (crosses) {
    var rates = rates_at(place, ends);
    for (var k = 0u; k < TRACERS; k++) {
      gains[k] = select(gains[k], ends[k] - carried[k], crossed[k] != 0.0 && rates[k] * crossed[k] <= 0.0);
    }
  }
}

fn integrate_source(arc: Arc) {
  let was_undefined = formula_undefined;
  let cubic = arc.first + arc.last - 2.0 * arc.change;
  let square = arc.change - arc.first - cubic;
  var done = 0.0;
  var length = 1.0;
  var was_rejected = false;
  for (var trial = 0.0; trial < MOST_TRIALS && source_turns < MOST_TURNS && length >= 1e-30; trial += 1.0) {
    source_turns += 3u * TRACERS - 2u;
    var before: Values;
    for (var k = 0u; k < TRACERS; k++) {
      before[k] = carried[k] + gains[k];
    }
    let s = done + 0.5 * length;
    let r = select(0.0, 0.5 * length, length > SHORTEST_SEGMENT);
    let centre = s * (arc.first + s * (square + s * cubic));
    let odd = r * (arc.first + s * (2.0 * square + 3.0 * s * cubic) + r * r * cubic);
    let even = r * r * (square + 3.0 * s * cubic);
    let segment = Segment(arc.start, arc.bearing, centre, odd, even, arc.time + s * arc.duration, r * arc.duration, 0.5 * length * arc.duration);
    let middle = confine(arc.start + reach(arc.bearing, centre).shift);
    let box = box_around(middle, abs(odd) + abs(even) + r * r * r * abs(cubic));
    let wraps = (abs(middle) + box) * span.periodic > span.half;
    formula_reach = vec3f(select(box, span.half, wraps) / span.scale, segment.dt);
    var roughs = roughs_at(vec3f((select(middle, vec2f(), wraps) - span.origin) / span.scale, segment.time), before);
    let leniency = exp2(max(0.0, trial - STRICT_TRIALS) / TRIALS_TO_DOUBLE);
    var is_smooth = true;
    for (var k = 0u; k < TRACERS; k++) {
      let allowed = ABSOLUTE_ERROR * leniency + rounding_of(k, before[k]);
      is_smooth = is_smooth && is_moderate(vec3f(roughs[k])) && 2.0 * segment.dt * roughs[k] <= allowed;
    }
    if (r > 0.0 && !is_smooth) {
      length *= 0.5;
      was_rejected = true;
      continue;
    }

    formula_undefined = false;
    var step = take_step(segment, before);
    var excess = select(1e9, 0.0, step.is_sound && !formula_undefined);
    for (var k = 0u; k < TRACERS; k++) {
      let absolute = select(1.0, GROWING_SHARE, step.slopes[k] > 0.0) * ABSOLUTE_ERROR;
      let allowed = leniency * (absolute + RELATIVE_ERROR * abs(step.gains[k]) + rounding_of(k, before[k]));
      excess = max(excess, select(1e9, step.errors[k] / allowed, is_moderate(vec3f(step.gains[k], step.errors[k], 0.0))));
    }
    var factor = clamp(0.8 * pow(max(excess, 1e-3), -1.0 / 3.0), 0.2, 4.0);
    if (excess <= 1.0) {
      accept_step(place_on(segment, 1.0), step.gains);
      if (length >= 1.0 - done || done + length >= 1.0) {
        formula_undefined = was_undefined;
        return;
      }
      done += length;
      factor = select(factor, min(1.0, factor), was_rejected);
    }
    length = min(1.0 - done, factor * length);
    was_rejected = excess > 1.0;
  }
  formula_undefined = true;
}
