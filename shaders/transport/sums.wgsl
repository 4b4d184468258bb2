// The sums that each node and each quadrature point keeps through a span. The host adds them up in f64.
// A node's row holds the mass from the source and from divergence, its stencils, and its faults.

// Faults are counted in one number, each kind with a weight above all that the kinds before it can reach.
fn tally_of(outcome: f32) -> vec4f {
  let fault = select(select(f32(outcome == UNSOLVED), DOUBT_WEIGHT, outcome == DOUBTFUL), UNDEFINED_WEIGHT, outcome == UNDEFINED);
  return vec4f(0.0, 0.0, f32(outcome == SOLVED || outcome == DOUBTFUL), fault);
}

// Makes the latest step's results the nodes' own, as `advect` in cpu/resident.ts does.
fn advect(node: u32) {
  let foot = rows[row_of(FEET, node)];
  let result = rows[row_of(RESULTS, node)];
  var weight = column(WEIGHT, node);
  if (FOLLOWS) {
    weight *= formula_exp(result.w);
    set_column_pair(SHIFT, node, foot.xy);
    set_column_pair(PLACE, node, nodes[node].point + foot.xy);
    set_column(HAS_LEFT, node, foot.z);
    set_column(WEIGHT, node, weight);
    weight *= 1.0 - foot.z;
  }
  set_column(VALUE, node, result.x);
  rows[row_of(SUMS, node)] += vec4f(weight * result.yz, 0.0, 0.0) + tally_of(select(UNDEFINED, foot.w, is_moderate(result.xyz)));
  let rank = in_order(bitcast<i32>(result.x));
  if (rank < atomicLoad(&extremes[0])) {
    atomicMin(&extremes[0], rank);
  }
  if (rank > atomicLoad(&extremes[1])) {
    atomicMax(&extremes[1], rank);
  }
}
