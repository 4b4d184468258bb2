// A step of diffusion, a sweep at a time. cpu/diffusion.ts is its twin, and explains the method.

// One term of two Chebyshev series. job.columns: the start, the last term, the one before, and this one.
// job.numbers: the recurrence's gain, and 1 for the first term. job.lanes: the coefficients of each series.
fn chebyshev_sums(node: u32) {
  let start = lanes_at(job.columns.x, node);
  let current = lanes_at(job.columns.y, node);
  let next = current + (current - lanes_at(job.columns.z, node)) + job.numbers.x * laplacian_at(node, job.columns.y, current);
  set_lanes(job.columns.w, node, next);
  let is_first = job.numbers.y != 0.0;
  set_lanes(HALFWAY, node, select(lanes_at(HALFWAY, node), start, is_first) + as_lanes(job.lanes[0]) * (next - start));
  if (job.columns.x == own(VALUE)) {
    set_lanes(ROUGH, node, select(lanes_at(ROUGH, node), start, is_first) + as_lanes(job.lanes[1]) * (next - start));
  }
}

fn exchange(node: u32, diffused: f32) {
  set_column(own(EXCHANGED), node, column(own(EXCHANGED), node) + column(MASS, node) * (diffused - column(own(VALUE), node)));
}

// job.columns: the smoothed defect, and the number of lanes in use. job.lanes: eps tau.
fn diffuse(node: u32) {
  let rough = lanes_at(ROUGH, node);
  let before = lanes_at(own(VALUE), node);
  var low = min(before, rough);
  var high = max(before, rough);
  for (var at = fans[node]; at < fans[node + 1u]; at++) {
    let neighbour = lanes_at(ROUGH, tip_at(at));
    low = min(low, neighbour);
    high = max(high, neighbour);
  }
  let corrected = clamp(rough + as_lanes(job.lanes[0]) * lanes_at(job.columns.x, node), low, high);
  for (var lane = 0u; lane < job.columns.y; lane++) {
    let bounds = value_bounds();
    exchange(node, vec4f(rough)[lane]);
    set_column(own(VALUE), node, clamp(vec4f(corrected)[lane], bounds.x, bounds.y));
    tracer++;
  }
}

// job.numbers: eps tau. The nodes hold a copy of the values, so the neighbours' are the old ones.
fn diffuse_explicitly(node: u32) {
  let spline = rows[results_row(node)];
  let value = node_at(node).value;
  var rate = spline.x;
  for (var at = fans[node]; at < fans[node + 1u] && spline.z == 0.0; at++) {
    rate += weights[at].laplacian * (node_at(tip_at(at)).value - value);
  }
  let bounds = value_bounds();
  let diffused = clamp(value + job.numbers.x * rate, bounds.x, bounds.y);
  exchange(node, diffused);
  set_column(own(VALUE), node, diffused);
  rows[sums_row(node)] += tally_of(spline.y);
}
