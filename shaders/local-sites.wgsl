// Coordinates and values are 32-bit integers, in units of 2^-30 of the data's extent. Their differences are exact,
// so a stencil keeps the full precision of f32 however small it is and wherever it lies.
// The host defines DIMENSION; Point, a vector of integers; and Table, a texture whose texels `entry` reads.

struct Tile {
  queries: u32,
  // The distance between one query's entries in the buffers that hold several for each.
  stride: u32,
  sites: u32,
  leaf_count: u32,
  first_leaf: u32,
  epsilon: f32,
  // The error allowed in a result, however small that result is.
  tolerance: f32,
  // For sites on a sphere: 1 over its radius, and the origin as seen from its centre, in radii.
  curvature: f32,
  outward: vec3f,
}

@group(0) @binding(0) var<uniform> tile: Tile;
@group(0) @binding(1) var<storage> queries: array<Point>;
// Neighbours 4j to 4j + 3 of query i are at j * stride + i, so that adjacent invocations touch adjacent words.
@group(0) @binding(2) var<storage, read_write> neighbors: array<vec4u>;
// 1 where the answer can be trusted, and 0 where f64 must redo it.
@group(0) @binding(3) var<storage, read_write> trusted: array<u32>;
