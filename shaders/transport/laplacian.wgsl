// The Laplacian of linear elements, and its defect. cpu/laplacian.ts is its twin, and explains the method.

const LAST_AXIS = select(1, 2, IS_SPHERE);

// A wedge's spokes, its parts of their weights, twice its true area and twice that in the frame. All are 0 unless it is
// whole; `mass` counts if land divides it too.
struct Wedge {
  a: vec2f,
  b: vec2f,
  parts: vec2f,
  twice: f32,
  plain: f32,
  mass: f32,
}

fn wedge_at(node: u32, at: u32) -> Wedge {
  let spoke = spoke_at(at);
  let hub = place_of(spoke.hub);
  let first = place_of(spoke.tip);
  let second = place_of(tip_after(node, at));
  let chart = chart_on(hub);
  let a = offset_to(chart, first);
  let b = offset_to(chart, second);
  let metric = vec2f((width_at(hub.y).x + width_at(first.y).x + width_at(second.y).x) / 3.0, 1.0);
  let sizes = measure(a * metric, b * metric);
  let twice = max(abs(sizes.w), 2.0 * SLIVER * (sizes.x + sizes.y - sizes.z) + 1e-30);
  let whole = f32(spoke.wedge == WEDGE);
  var share = 1.0;
  if (job.numbers.y != 0.0) {
    share = (column(SHARE, spoke.hub) + column(SHARE, spoke.tip) + column(SHARE, tip_after(node, at))) / 3.0;
  }
  let parts = whole * 0.5 * share * (sizes.yx - sizes.z) / twice;
  let mass = select(twice / 6.0, 0.0, spoke.wedge == NO_WEDGE);
  return Wedge(whole * a, whole * b, parts, whole * twice, whole * twice / metric.x, mass);
}

fn set_weights(at: u32, gradient: Site, bend: Site, laplacian: f32, unlump: f32) {
  var four: Weights;
  four.gradient = gradient;
  four.bend = bend;
  four.laplacian = laplacian;
  four.unlump = unlump;
  weights[at] = four;
}

// job.numbers: the spectral radius, and 1 if the diffusion varies.
fn assemble(node: u32) {
  var mass = 1e-30;
  var row_sum = 0.0;
  var plain_areas = 1e-30;
  var centroid = vec2f();
  let chart = chart_on(place_of(node));
  var last = wedge_at(node, fans[node + 1u] - 1u);
  for (var at = fans[node]; at < fans[node + 1u]; at++) {
    let own = wedge_at(node, at);
    let turned = own.b - last.a;
    let ahead = (own.parts.x + own.parts.y) * own.b - own.parts.x * own.a;
    let behind = (last.parts.x + last.parts.y) * last.a - last.parts.y * last.b;
    let weight = own.parts.x + last.parts.y;
    set_weights(at, in_space(chart, vec2f(turned.y, -turned.x)), in_space(chart, (ahead + behind) / 6.0), weight, own.twice + last.twice);
    row_sum += 2.0 * max(weight, 0.0);
    mass += own.mass;
    plain_areas += own.plain;
    centroid += own.twice * (own.a + own.b);
    last = own;
  }
  mass = max(mass, row_sum / job.numbers.x);
  set_column(MASS, node, mass);
  let per_mass = (1.0 - column(own(HELD), node)) / mass;
  for (var at = fans[node]; at < fans[node + 1u]; at++) {
    let raw = weights[at];
    let gradient = raw.gradient / plain_areas;
    let unlump = -(raw.unlump + dot(in_space(chart, centroid), gradient)) * per_mass / 48.0;
    set_weights(at, gradient, raw.bend * per_mass, raw.laplacian * per_mass, unlump);
  }
}

fn laplacian_at(node: u32, name: u32, value: Lanes) -> Lanes {
  var sum = Lanes();
  for (var at = fans[node]; at < fans[node + 1u]; at++) {
    sum += weights[at].laplacian * (lanes_at(name, tip_at(at)) - value);
  }
  return sum;
}

fn defect_gradients(node: u32) {
  let value = lanes_at(HALFWAY, node);
  var along_x = Lanes();
  var along_y = Lanes();
  var along_z = Lanes();
  var rate = Lanes();
  for (var at = fans[node]; at < fans[node + 1u]; at++) {
    let rise = lanes_at(HALFWAY, tip_at(at)) - value;
    let gradient = weights[at].gradient;
    along_x += gradient.x * rise;
    along_y += gradient.y * rise;
    along_z += gradient[LAST_AXIS] * rise;
    rate += weights[at].laplacian * rise;
  }
  set_lanes(SLOPE_X, node, along_x);
  set_lanes(SLOPE_Y, node, along_y);
  if (IS_SPHERE) {
    set_lanes(SLOPE_Z, node, along_z);
  }
  set_lanes(RATE, node, rate);
}

fn defect_bends(node: u32) {
  let along_x = lanes_at(SLOPE_X, node);
  let along_y = lanes_at(SLOPE_Y, node);
  var sum = Lanes();
  for (var at = fans[node]; at < fans[node + 1u]; at++) {
    let bend = weights[at].bend;
    let tip = tip_at(at);
    sum += bend.x * (lanes_at(SLOPE_X, tip) - along_x) + bend.y * (lanes_at(SLOPE_Y, tip) - along_y);
    if (IS_SPHERE) {
      sum += bend[LAST_AXIS] * (lanes_at(SLOPE_Z, tip) - lanes_at(SLOPE_Z, node));
    }
  }
  set_lanes(DEFECT, node, sum);
  set_lanes(RATE, node, lanes_at(RATE, node) + sum);
}

fn defect_moments(node: u32) {
  let rate = lanes_at(RATE, node);
  var sum = Lanes();
  for (var at = fans[node]; at < fans[node + 1u]; at++) {
    sum += weights[at].unlump * (lanes_at(RATE, tip_at(at)) - rate);
  }
  set_lanes(DEFECT, node, lanes_at(DEFECT, node) + sum);
}
