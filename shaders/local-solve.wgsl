// Solves the stencil of each query. The host generates solve_stencil, which writes the results.

// For each site, its coordinates, and in w the value of the first column.
@group(0) @binding(4) var sites: Table;
// The values of all columns, if there are several.
@group(0) @binding(5) var<storage> values: array<i32>;
// Component c of the result of query i is at i * (components of all columns) + c.
@group(0) @binding(6) var<storage, read_write> results: array<f32>;
@group(0) @binding(7) var<storage> smoothing: array<f32>;
// The arrays of stencils too large for registers, interleaved like the neighbours.
@group(0) @binding(8) var<storage, read_write> workspace: array<f32>;

// Mesa's software driver cuts loops short without a word once an invocation has made 65,535 turns.
fn loops_still_run() -> bool {
  var left = tile.stride;
  while left > 1u { left >>= 1u; }
  return left == 1u;
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if id.x >= tile.queries { return; }
  // A stencil of one node has no use for the query, but the binding must stay in the layout.
  _ = &queries;
  let accurate = solve_stencil(id.x);
  trusted[id.x] &= u32(accurate && loops_still_run());
}
