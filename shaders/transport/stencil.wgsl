// The choice of a stencil. cpu/stencil.ts is its twin.
// It needs surround, which is written out for each size and calls next_member for each place in the stencil.

// A tracer's values at the stencil's nodes, each less the first.
struct Members {
  values: array<f32, SIZE>,
  near: Extent,
  whole: Extent,
}

var<private> members: array<u32, SIZE>;

// The edges through which the search may go on, and how many of them it has tried.
var<private> edges: array<i32, 2 * SIZE>;
var<private> tried = 0u;
var<private> exhausted = false;

struct Member {
  node: i32,
  // The first of its images, by which it is known.
  first: i32,
  onward: vec2i,
}

fn far_corner(ids: vec4i, side: i32) -> i32 {
  return select(select(ids.y, ids.x, side == 1), ids.z, side == 0);
}

// The far corner of the triangle behind the next edge. Its `first` is -1 at the boundary and at land.
fn next_member(known_edges: u32) -> Member {
  exhausted = exhausted | (tried >= known_edges);
  let edge = select(edges[min(tried, known_edges - 1u)], -1, exhausted);
  tried++;
  let ids = joined_corners(max(edge, 0));
  let beyond = joined_twins(max(edge, 0));
  let side = edge & 3;
  let first = far_corner(ids, side);
  var node = first;
  if (span.joined_at != 0u) {
    node = far_corner(corners_of(max(edge, 0)), side);
  }
  let onward = select(select(beyond.xy, beyond.zx, side == 1), beyond.yz, side == 0);
  return Member(node, select(first, -1, (edge < 0) | (ids.w != 0)), onward);
}
