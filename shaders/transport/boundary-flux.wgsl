// Adds (v u + f(u)) . n at a quadrature point to its sums. cpu/boundary-flux.ts is its twin.
// They are as a node's are, but with the outflow and the inflow first.

fn boundary_flux(i: u32) {
  let at = query(i);
  let velocity = velocity_at(at.xy, at.z, false).xy;
  for (tracer = 0u; tracer < TRACERS; tracer++) {
    let value = rows[results_row(i)].x;
    var flux = velocity * (value + own_span().offset);
    if (HAS_FLUX && own_span().speeds_at != 0u) {
      let range = own_span().speed_range;
      let position = (value - range.x) / (range.y - range.x) * f32(SPEED_INTERVALS);
      let index = u32(clamp(position, 0.0, f32(SPEED_INTERVALS - 1u)));
      flux += mix(speeds_at(index).zw, speeds_at(index + 1u).zw, position - f32(index));
    }
    let leaving = span.step * dot(flux, rows[quadrature_row(i) + 1u].xy);
    let tally = own_tally(i, !formula_undefined && is_moderate(vec3f(leaving)));
    rows[sums_row(span.node_count + i)] += vec4f(max(leaving, 0.0), max(-leaving, 0.0), 0.0, 0.0) + tally;
  }
}
