// The first and the last kernel of sampling, between which come find_roots and interpolate. cpu/sample.ts is its twin.
// A row of FEET holds a point, its triangle over 4, and its outcome.

fn trace_back(i: u32) {
  let start = query(i);
  var path = Path(start.xy, vec2f(), 0.0, 0.0, false, vec2f());
  var departure = start.xy;
  // Following nodes left the mesh at the start of the span, so their paths have a second leg.
  for (var leg = 0u; leg < min(job.taken, select(1u, 2u, FOLLOWS)); leg++) {
    let times = select(vec2f(step_start(), 0.0), vec2f(start.z, step_start()), leg == 0u);
    let grows = !CONSERVATIVE && leg == 0u && span.dilates != 0u;
    path = trace(path, times, span.substeps * select(job.taken - 1u, 1u, leg == 0u), false, grows, false);
    departure = select(departure, path.start + path.shift, leg == 0u);
  }
  let outcome = select(select(0.0, ENTERED, path.is_outside), UNDEFINED, formula_undefined);
  for (tracer = 0u; tracer < select(1u, TRACERS, HAS_FLUX); tracer++) {
    rows[feet_row(i)] = vec4f(confine(path.start + path.shift), 0.0, outcome);
  }
  rows[row_of(DEPARTURES, i)] = vec4f(departure, path.exit_time, -path.growth);
}

// Takes the inflow where a path entered, and carries the values through the sources.
fn carry_forward(i: u32) {
  let foot = rows[row_of(FEET, i)];
  let departure = rows[row_of(DEPARTURES, i)];
  let has_entered = foot.w == ENTERED;
  for (tracer = 0u; tracer < TRACERS; tracer++) {
    carried[own(0u)] = rows[results_row(i)].x;
    if (has_entered) {
      carried[own(0u)] = inflow_at(foot.xy, departure.z);
    }
  }
  let drifts = HAS_FLUX && TRACERS == 1u;
  let thins = CONSERVATIVE && span.dilates != 0u;
  var path = Path(select(departure.xy, foot.xy, has_entered || drifts), vec2f(), departure.w, 0.0, false, vec2f());
  if ((HAS_SOURCE || thins) && job.taken > 0u) {
    let leg = vec2f(select(step_start(), departure.z, has_entered), query(i).z);
    if (drifts && !has_entered) {
      path.drift = confine(departure.xy - foot.xy) / max(leg.y - leg.x, 1e-30);
    }
    path = trace(path, leg, span.substeps * select(1u, job.taken, has_entered && FOLLOWS), true, thins, true);
  }
  for (tracer = 0u; tracer < TRACERS; tracer++) {
    let result = gains_of(path.growth);
    rows[results_row(i)] = vec4f(result, rows[results_row(i)].w + gains[own(0u)]);
    formula_undefined = formula_undefined || !is_moderate(result);
  }
  if (formula_undefined) {
    rows[row_of(FEET, i)].w = UNDEFINED;
  }
}
