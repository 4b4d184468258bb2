// The plane is its own chart. geometry/surface/plane.ts is its twin, and chart.ts there explains charts.

// A point or a vector of the space that holds the surface.
alias Site = vec2f;
alias Chart = vec2f;
// What `reach` needs to know of a chart.
alias Bearing = f32;

// The change of coordinates to the point at an offset.
struct Reached {
  shift: vec2f,
}

// A spoke's weights in the Laplacian and in its defect.
struct Weights {
  gradient: Site,
  bend: Site,
  laplacian: f32,
  unlump: f32,
}

// Where a node was at the start of the span.
fn site_of(node: u32) -> Site {
  return nodes[node].point;
}

// Where it is now.
fn place_of(node: u32) -> Site {
  return column_pair(PLACE, node);
}

fn move_to(node: u32, point: vec2f) {
  set_column_pair(PLACE, node, point);
}

fn chart_at(point: vec2f) -> Chart {
  return point;
}

fn chart_on(site: Site) -> Chart {
  return site;
}

fn offset_to(chart: Chart, site: Site) -> vec2f {
  return site - chart;
}

fn offset_to_point(chart: Chart, point: vec2f) -> vec2f {
  return point - chart;
}

// The same to the nearest of a node's images.
fn offset_across_seams(chart: Chart, site: Site) -> vec2f {
  let offset = site - chart;
  return offset - select(vec2f(), sign(offset) * span.periods, 2.0 * abs(offset) > span.periods);
}

fn in_space(chart: Chart, vector: vec2f) -> Site {
  return vector;
}

// Of the triangle of the centre and two offsets: a . a, b . b and a . b in true lengths, and twice its area.
fn measure(a: vec2f, b: vec2f) -> vec4f {
  return vec4f(dot(a, a), dot(b, b), dot(a, b), cross_of(a, b));
}

fn bearing_at(point: vec2f) -> Bearing {
  return 0.0;
}

fn reach(bearing: Bearing, offset: vec2f) -> Reached {
  return Reached(offset);
}

// A velocity at the point that was reached, as the chart shows it.
fn in_chart(reached: Reached, velocity: vec2f) -> vec2f {
  return velocity;
}

// The logarithm of the true area for a unit of the chart's, at the end of a step over that at its start.
fn chart_growth(middle: vec2f, change: vec2f) -> f32 {
  let width = width_at(middle.y);
  return change.y * width.y / width.x;
}

// The reach in coordinates of a box about a point that has this reach in a chart.
fn box_around(point: vec2f, within: vec2f) -> vec2f {
  return within;
}

// The length in a chart of a unit along x.
fn narrowing_at(y: f32) -> f32 {
  return 1.0;
}
