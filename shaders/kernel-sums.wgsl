// Sums of coefficient * kernel(target - centre) over the centres, each with the variance of its rounding error.
// The host defines Point, COLUMNS, PARTS and term(), which gives the kernel and its derivatives for one pair.

// The share of one workgroup. Many small fits go in one dispatch, each in coordinates of its own.
struct Task {
  first_target: u32,
  end_target: u32,
  first_centre: u32,
  end_centre: u32,
  // The length of 1 in the whole numbers that points are given in.
  unit: f32,
  // Brings the kernel to about 1, so that its square neither overflows nor vanishes.
  gain: f32,
}

@group(0) @binding(0) var<storage> tasks: array<Task>;
@group(0) @binding(1) var<storage> targets: array<Point>;
@group(0) @binding(2) var<storage> centres: array<Point>;
@group(0) @binding(3) var<storage> coefficients: array<f32>;
// The sum and its variance, for part p of column c of target i at (i * COLUMNS + c) * PARTS + p.
@group(0) @binding(4) var<storage, read_write> results: array<vec2f>;

const SUMS = COLUMNS * PARTS;
// Terms are added in short runs, which keeps the partial sums small, and with them the rounding.
const RUN = 16u;

@compute @workgroup_size(64)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
  let task = tasks[group.x];
  let index = task.first_target + lane;
  if index >= task.end_target { return; }
  let point = targets[index];

  var totals: array<vec2f, SUMS>;
  for (var start = task.first_centre; start < task.end_centre; start += RUN) {
    // Without an initial value, some drivers keep what the last turn left.
    var run = array<vec2f, SUMS>();
    for (var j = start; j < min(start + RUN, task.end_centre); j++) {
      let kernel = term(point, centres[j], task.unit, task.gain);
      for (var k = 0u; k < SUMS; k++) {
        let coefficient = coefficients[j * COLUMNS + k / PARTS];
        run[k] += vec2f(coefficient, coefficient * coefficient) * kernel[k % PARTS];
      }
    }
    for (var k = 0u; k < SUMS; k++) {
      totals[k] += run[k];
      totals[k].y += totals[k].x * totals[k].x;
    }
  }
  for (var k = 0u; k < SUMS; k++) { results[index * SUMS + k] = totals[k]; }
}
