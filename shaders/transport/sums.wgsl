// The sums that each node and each quadrature point keeps through a span. The host adds them up in f64.
// A node's row holds the mass from the source and from divergence, its stencils, and its faults.

// Faults are counted in one number, each kind with a weight above all that the kinds before it can reach.
fn tally_of(outcome: f32) -> vec4f {
  let fault = select(select(f32(outcome == UNSOLVED), DOUBT_WEIGHT, outcome == DOUBTFUL), UNDEFINED_WEIGHT, outcome == UNDEFINED);
  return vec4f(0.0, 0.0, f32(outcome == SOLVED || outcome == DOUBTFUL), fault);
}

// Feet that the tracers share are counted once.
fn own_tally(i: u32, is_sound: bool) -> vec4f {
  return tally_of(select(UNDEFINED, select(0.0, rows[feet_row(i)].w, HAS_FLUX || tracer == 0u), is_sound));
}

// Makes the latest step's results the nodes' own, as `advect` in cpu/resident.ts does.
fn advect(node: u32) {
  var weight = column(WEIGHT, node);
  if (FOLLOWS) {
    let foot = rows[row_of(FEET, node)];
    weight *= formula_exp(rows[row_of(RESULTS, node)].w);
    set_column_pair(SHIFT, node, foot.xy);
    move_to(node, nodes[node].point + foot.xy);
    set_column(HAS_LEFT, node, foot.z);
    set_column(WEIGHT, node, weight);
    weight *= 1.0 - foot.z;
  }
  for (tracer = 0u; tracer < TRACERS; tracer++) {
    let result = rows[results_row(node)];
    set_column(own(VALUE), node, result.x);
    rows[sums_row(node)] += vec4f(weight * result.yz, 0.0, 0.0) + own_tally(node, is_moderate(result.xyz));
    let rank = in_order(bitcast<i32>(result.x));
    if (rank < atomicLoad(&extremes[2u * tracer])) {
      atomicMin(&extremes[2u * tracer], rank);
    }
    if (rank > atomicLoad(&extremes[2u * tracer + 1u])) {
      atomicMax(&extremes[2u * tracer + 1u], rank);
    }
  }
}
