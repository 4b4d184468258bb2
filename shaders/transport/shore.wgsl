// Land of any shape, as a signed distance. geometry/region/shore.ts is its twin.

// The unit normal towards the water, and the distance.
fn shore_at(point: vec2f) -> vec3f {
  let cells = vec2f(span.shore_size - 1u);
  let per_length = cells / (2.0 * span.half);
  let place = clamp((point + span.half) * per_length, vec2f(), cells);
  let cell = min(span.shore_size - 2u, vec2u(place));
  let at = span.shore_at + cell.y * span.shore_size.x + cell.x;
  let share = place - vec2f(cell);
  let lefts = vec2f(table(at), table(at + span.shore_size.x));
  let rises = vec2f(table(at + 1u), table(at + span.shore_size.x + 1u)) - lefts;
  let ends = lefts + share.x * rises;
  let slope = vec2f(mix(rises.x, rises.y, share.y), ends.y - ends.x) * per_length / vec2f(narrowing_at(point.y), 1.0);
  return vec3f(slope * inverseSqrt(dot(slope, slope) + 1e-20), mix(ends.x, ends.y, share.y));
}

// The same at an offset from a point, with the normal in that point's chart.
fn shore_near(start: vec2f, offset: vec2f) -> vec3f {
  let reached = reach(bearing_at(start), offset);
  let point = start + reached.shift;
  let shore = shore_at(select(point, confine(point), IS_SPHERE));
  let scale = length(in_chart(reached, vec2f(1.0, 0.0)));
  return vec3f(in_chart(reached, shore.xy) / scale, shore.z);
}

fn is_land(point: vec2f) -> bool {
  return shore_at(point).z < -WADING_DEPTH * span.shore_cell;
}

fn is_ashore(point: vec2f) -> bool {
  return shore_at(point).z < 0.0;
}

// What is left of a change once the land has had its say.
fn slide(start: vec2f, change: vec2f) -> vec2f {
  var room = shore_at(start).z;
  var left = length(change);
  if (left <= room) {
    return change;
  }
  var shift = vec2f();
  for (var stride = 0.0; stride < MOST_STRIDES && room >= -span.shore_cell && left > 0.0; stride += 1.0) {
    let share = min(1.0, max(room, 0.5 * span.shore_cell) / left);
    shift += share * (change - shift);
    let shore = shore_near(start, shift);
    room = shore.z;
    shift -= min(0.0, room) * shore.xy;
    let before = left;
    left = distance(change, shift);
    if (share == 1.0 || before - left < 1e-3 * span.shore_cell) {
      break;
    }
  }
  let graze = GRAZING_DEPTH * span.shore_cell;
  let touches = (abs(abs(start + shift) - span.half) < vec2f(graze)) & vec2(room < graze && !IS_SPHERE);
  return select(shift, clamp(shift, -span.half - start, span.half - start), touches);
}

fn separates(start: vec2f, end: vec2f) -> bool {
  let line = offset_to_point(chart_at(start), end);
  let whole = length(line);
  let at_end = shore_at(end).z;
  var here = shore_at(start);
  if (min(here.z, at_end) < -WADING_DEPTH * span.shore_cell) {
    return true;
  }
  var entry = here.xy;
  var is_inside = false;
  var gone = 0.0;
  for (var stride = 0.0; stride < MOST_STRIDES; stride += 1.0) {
    if (gone >= whole || (!is_inside && gone + here.z + at_end > whole && here.z > 0.0 && at_end > 0.0)) {
      return false;
    }
    gone = min(whole, gone + max(abs(here.z), 0.5 * span.shore_cell));
    here = shore_near(start, line * (gone / whole));
    let enters = here.z < -GRAZING_DEPTH * span.shore_cell;
    if ((is_inside || enters) && dot(entry, here.xy) < CROSSING_COSINE) {
      return true;
    }
    is_inside = enters;
    entry = select(here.xy, entry, is_inside);
  }
  return is_inside;
}
