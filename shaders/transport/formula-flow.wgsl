// A velocity from formulas. flow/formula-flow.ts is its twin.

// The velocity, and its divergence.
fn formula_velocity(point: vec2f, time: f32, with_divergence: bool) -> vec3f {
  let at = vec4f((point - span.origin) / span.scale, time, 0.0);
  var divergence = 0.0;
  if (with_divergence) {
    // A velocity may be finite where its slope is not, as at the tip of a cone.
    let was_undefined = formula_undefined;
    formula_undefined = false;
    let sum = slope_x(at) + slope_y(at);
    divergence = select(sum, 0.0, formula_undefined || !is_moderate(vec3f(sum)));
    formula_undefined = was_undefined;
  }
  return vec3f(span.scale * vec2f(velocity_x(at), velocity_y(at)), divergence);
}
