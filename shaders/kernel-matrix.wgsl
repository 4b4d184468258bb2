// One tile of the matrix kernel(target - centre). An invocation walks down a column, so that adjacent invocations
// write adjacent words. The host defines Point and term(), which gives an entry and the variance of its error.

struct Tile {
  rows: u32,
  columns: u32,
  // The length of 1 in the whole numbers that points are given in.
  unit: f32,
  // Brings the kernel to about 1, so that its square neither overflows nor vanishes.
  gain: f32,
}

@group(0) @binding(0) var<uniform> tile: Tile;
@group(0) @binding(1) var<storage> targets: array<Point>;
@group(0) @binding(2) var<storage> centres: array<Point>;
@group(0) @binding(3) var<storage, read_write> entries: array<f32>;
// The largest in each column.
@group(0) @binding(4) var<storage, read_write> variances: array<f32>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let column = id.x;
  if column >= tile.columns { return; }
  let centre = centres[column];
  var variance = 0f;
  for (var row = 0u; row < tile.rows; row++) {
    let entry = term(targets[row], centre, tile.unit, tile.gain)[0];
    entries[row * tile.columns + column] = entry.x;
    variance = max(variance, entry.y);
  }
  variances[column] = variance;
}
