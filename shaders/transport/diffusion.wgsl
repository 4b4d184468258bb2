// A step of diffusion, a sweep at a time. cpu/diffusion.ts is its twin, and explains the method.

// One term of two Chebyshev series. job.columns: the start, the last term, the one before, and this one.
// job.numbers: the recurrence's gain, the two coefficients, and 1 for the first term.
fn chebyshev_sums(node: u32) {
  let start = column(job.columns.x, node);
  let current = column(job.columns.y, node);
  let next = current + (current - column(job.columns.z, node)) + job.numbers.x * laplacian_at(node, job.columns.y);
  set_column(job.columns.w, node, next);
  let is_first = job.numbers.w != 0.0;
  set_column(HALFWAY, node, select(column(HALFWAY, node), start, is_first) + job.numbers.y * (next - start));
  if (job.columns.x == own(VALUE)) {
    set_column(ROUGH, node, select(column(ROUGH, node), start, is_first) + job.numbers.z * (next - start));
  }
}

fn exchange(node: u32, diffused: f32) {
  set_column(own(EXCHANGED), node, column(own(EXCHANGED), node) + column(MASS, node) * (diffused - column(own(VALUE), node)));
}

// job.columns: the smoothed defect. job.numbers: eps tau.
fn diffuse(node: u32) {
  let rough = column(ROUGH, node);
  var low = min(column(own(VALUE), node), rough);
  var high = max(column(own(VALUE), node), rough);
  for (var at = fans[node]; at < fans[node + 1u]; at++) {
    let neighbour = column(ROUGH, tip_at(at));
    low = min(low, neighbour);
    high = max(high, neighbour);
  }
  let bounds = value_bounds();
  exchange(node, rough);
  set_column(own(VALUE), node, clamp(clamp(rough + job.numbers.x * column(job.columns.x, node), low, high), bounds.x, bounds.y));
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
