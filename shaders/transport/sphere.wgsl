// Stereographic charts of the sphere, under the names of plane.wgsl. geometry/surface/sphere.ts is its twin.

alias Site = vec3f;
// The sine and the cosine of the latitude.
alias Bearing = vec2f;

struct Chart {
  centre: vec3f,
  east: vec3f,
  north: vec3f,
}

struct Reached {
  shift: vec2f,
  // A unit of length eastward there, as the chart shows it.
  east: vec2f,
}

struct Weights {
  gradient: Site,
  laplacian: f32,
  bend: Site,
  unlump: f32,
}

fn site_of(node: u32) -> Site {
  return vec3f(column_pair(SITE, node), column(SITE + 2u, node));
}

fn place_of(node: u32) -> Site {
  return vec3f(column_pair(PLACE, node), column(PLACE + 2u, node));
}

fn move_to(node: u32, point: vec2f) {
  let site = chart_at(point).centre;
  set_column_pair(PLACE, node, site.xy);
  set_column(PLACE + 2u, node, site.z);
}

fn facing(longitude: vec2f, latitude: Bearing) -> Chart {
  let outwards = longitude.yx;
  return Chart(vec3f(latitude.y * outwards, latitude.x), vec3f(-longitude.x, longitude.y, 0.0), vec3f(-latitude.x * outwards, latitude.y));
}

fn chart_at(point: vec2f) -> Chart {
  return facing(formula_sincos(TURN * point.x), bearing_at(point));
}

fn chart_on(site: Site) -> Chart {
  let cosine = length(site.xy);
  var chart = facing(site.yx / cosine, vec2f(site.z, cosine));
  chart.centre = site;
  return chart;
}

// The chord keeps digits that the site itself would lose.
fn offset_to(chart: Chart, site: Site) -> vec2f {
  let chord = site - chart.centre;
  return vec2f(dot(chord, chart.east), dot(chord, chart.north)) / (TURN * max(1e-7, 1.0 - 0.25 * dot(chord, chord)));
}

fn offset_to_point(chart: Chart, point: vec2f) -> vec2f {
  return offset_to(chart, chart_at(point).centre);
}

fn offset_across_seams(chart: Chart, site: Site) -> vec2f {
  return offset_to(chart, site);
}

fn in_space(chart: Chart, vector: vec2f) -> Site {
  return vector.x * chart.east + vector.y * chart.north;
}

// The sides are chords, which all three corners see alike.
fn measure(a: vec2f, b: vec2f) -> vec4f {
  let scales = 1.0 + CURVATURE * vec2f(dot(a, a), dot(b, b));
  let sides = vec3f(dot(a, a), dot(b, b), dot(a - b, a - b)) / vec3f(scales, scales.x * scales.y);
  let twice = formula_atan2(CURVATURE * cross_of(a, b), 1.0 + CURVATURE * dot(a, b)) / CURVATURE;
  return vec4f(sides.xy, 0.5 * (sides.x + sides.y - sides.z), twice);
}

// A pole keeps the east and north of its longitude.
fn bearing_at(point: vec2f) -> Bearing {
  return max(formula_sincos(TURN * point.y), vec2f(-1.0, 1e-9));
}

fn reach(bearing: Bearing, offset: vec2f) -> Reached {
  let step = TURN * offset;
  let bend = 0.25 * dot(step, step);
  let ahead = (1.0 - bend) * bearing.y - step.y * bearing.x;
  let height = (1.0 - bend) * bearing.x + step.y * bearing.y;
  let across = max(1e-18, length(vec2f(ahead, step.x)));
  // across - ahead, with the digits of a short step.
  let excess = select(across - ahead, step.x * step.x / (across + abs(ahead)), ahead > 0.0);
  let rise = formula_atan2(step.y - bearing.x * excess, height * bearing.x + across * bearing.y);
  let east = (vec2f(ahead, bearing.x * step.x) + 0.5 * bearing.y * step.x * step) * ((1.0 + bend) / across);
  return Reached(vec2f(formula_atan2(step.x, ahead), rise) / TURN, east);
}

fn in_chart(reached: Reached, velocity: vec2f) -> vec2f {
  return velocity.x * reached.east + velocity.y * vec2f(-reached.east.y, reached.east.x);
}

fn chart_growth(middle: vec2f, change: vec2f) -> f32 {
  let bend = CURVATURE * dot(change, change);
  let s = bend / (2.0 + bend);
  return -4.0 * formula_odd_series(s, s * s);
}

fn box_around(point: vec2f, within: vec2f) -> vec2f {
  let radius = length(within);
  return vec2f(radius / bearing_at(vec2f(0.0, min(0.25, abs(point.y) + radius))).y, radius);
}

fn narrowing_at(y: f32) -> f32 {
  return max(NEAREST_POLE, formula_cos(TURN * y));
}
