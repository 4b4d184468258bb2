// Adds (v u + f(u)) . n at a quadrature point to its sums. cpu/boundary-flux.ts is its twin.
// Its first row holds the point, its moment and the normal's component; its second, the sums as a node's do, but with
// the outflow and the inflow first.

fn boundary_flux(i: u32) {
  let at = query(i);
  let row = quadrature_row(i);
  let value = rows[row_of(RESULTS, i)].x;
  var flux = velocity_at(at.xy, at.z, false).xy * (value + span.offset);
  if (HAS_FLUX) {
    let position = (value - span.speed_range.x) / (span.speed_range.y - span.speed_range.x) * f32(SPEED_INTERVALS);
    let index = u32(clamp(position, 0.0, f32(SPEED_INTERVALS - 1u)));
    flux += mix(span.speeds[index].zw, span.speeds[index + 1u].zw, position - f32(index));
  }
  // The component is positive for a side across x and negative for one across y. The point tells which way is out.
  let size = rows[row].w;
  let leaving = span.step * select(-size * sign(at.y) * flux.y, size * sign(at.x) * flux.x, size > 0.0);
  let outcome = select(rows[row_of(FEET, i)].w, UNDEFINED, formula_undefined || !is_moderate(vec3f(leaving)));
  rows[row + 1u] += vec4f(max(leaving, 0.0), max(-leaving, 0.0), 0.0, 0.0) + tally_of(outcome);
}
