// The nearest sites of each query, by a depth-first walk of the k-d tree.
// The host generates Best, a sorted list in scalars, and its functions: no_neighbors, merge_leaf and store_neighbors.

// For each four sites, an entry for each axis.
@group(0) @binding(4) var quads: Table;
// For each inner node, an entry for each axis: the lower bounds of both children, then their upper bounds.
@group(0) @binding(5) var boxes: Table;

const FAR = 1e30f;

fn squared_distances(quad: u32, query: Point) -> vec4f {
  let x = vec4f(entry(quads, DIMENSION * quad) - query[0]);
  var sum = x * x;
  if DIMENSION > 1u {
    let y = vec4f(entry(quads, DIMENSION * quad + 1u) - query[1]);
    sum += y * y;
  }
  if DIMENSION > 2u {
    let z = vec4f(entry(quads, DIMENSION * quad + 2u) - query[DIMENSION - 1u]);
    sum += z * z;
  }
  return select(vec4f(FAR), sum, 4u * quad + vec4u(0u, 1u, 2u, 3u) < vec4u(tile.sites));
}

fn squared_gaps(node: u32, axis: u32, coordinate: i32) -> vec2f {
  let bounds = entry(boxes, DIMENSION * node + axis);
  let gaps = vec2f(max(max(bounds.xy - coordinate, coordinate - bounds.zw), vec2i()));
  return gaps * gaps;
}

fn child_distances(node: u32, query: Point) -> vec2f {
  var sum = squared_gaps(node, 0u, query[0]);
  if DIMENSION > 1u { sum += squared_gaps(node, 1u, query[1]); }
  if DIMENSION > 2u { sum += squared_gaps(node, 2u, query[DIMENSION - 1u]); }
  return sum;
}

// For each level of the tree, how far away the sibling is that the walk passed there. It serves as a stack, but has no
// dynamic index and so stays in registers.
struct Passed { a: vec4f, b: vec4f, c: vec4f, d: vec4f, e: vec4f, f: vec4f }

const BITS = vec4u(1u, 2u, 4u, 8u);

fn replace(old: vec4f, bit: u32, distance: f32) -> vec4f {
  return select(old, vec4f(distance), BITS == vec4u(bit));
}

fn record(p: Passed, bit: u32, distance: f32) -> Passed {
  return Passed(
    replace(p.a, bit, distance), replace(p.b, bit >> 4u, distance), replace(p.c, bit >> 8u, distance),
    replace(p.d, bit >> 12u, distance), replace(p.e, bit >> 16u, distance), replace(p.f, bit >> 20u, distance));
}

fn bits_below(distances: vec4f, reach: f32, shift: u32) -> vec4u {
  return select(vec4u(), BITS << vec4u(shift), distances < vec4f(reach));
}

fn levels_within(p: Passed, reach: f32) -> u32 {
  let bits = bits_below(p.a, reach, 0u) | bits_below(p.b, reach, 4u) | bits_below(p.c, reach, 8u) |
    bits_below(p.d, reach, 12u) | bits_below(p.e, reach, 16u) | bits_below(p.f, reach, 20u);
  return bits.x | bits.y | bits.z | bits.w;
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if id.x >= tile.queries { return; }
  let query = queries[id.x];
  var best = no_neighbors();
  var passed: Passed;
  var node = 1u;
  // The root has the highest bit, and each level below it the next lower one.
  var level = 1u << 23u;
  // The levels whose sibling is still to be visited.
  var pending = 0u;
  var finished = false;
  while !finished {
    while node < tile.leaf_count {
      let distances = child_distances(node, query);
      node = 2u * node + u32(distances.y < distances.x);
      level >>= 1u;
      pending |= level;
      passed = record(passed, level, max(distances.x, distances.y));
    }
    let leaf = node - tile.first_leaf + select(0u, tile.leaf_count, node < tile.first_leaf);
    best = merge_leaf(best, leaf, query);

    // Go on with the deepest sibling that is still within reach.
    pending &= levels_within(passed, best.runner_up);
    // The second test fails only if the driver has cut a loop short.
    finished = pending == 0u && node >= tile.leaf_count;
    let next = pending & (0u - pending);
    node = (node >> countOneBits(next - level)) ^ 1u;
    level = next;
    pending ^= next;
  }

  store_neighbors(best, id.x);
  // If the first site left out is as near as the last one taken, to within rounding, f64 may choose the other.
  let distinct = sqrt(best.runner_up) > sqrt(best.farthest) * 1.000001 + 4.0;
  trusted[id.x] = u32(finished && distinct);
}
