// The first and the last kernel of sampling, between which come find_roots and interpolate. cpu/sample.ts is its twin.
// A row of FEET holds a point, its triangle over 4, and its outcome.

fn trace_back(i: u32) {
  let start = query(i);
  var path = Path(start.xy, vec2f(), 0.0, 0.0, 0.0, false, vec2f());
  var departure = start.xy;
  // Following nodes left the mesh at the start of the span, so their paths have a second leg.
  for (var leg = 0u; leg < min(job.taken, select(1u, 2u, FOLLOWS)); leg++) {
    let times = select(vec2f(step_start(), 0.0), vec2f(start.z, step_start()), leg == 0u);
    path = trace(path, times, span.substeps * select(job.taken - 1u, 1u, leg == 0u), false, leg == 0u && span.dilates != 0u, false);
    departure = select(departure, path.start + path.shift, leg == 0u);
  }
  let outcome = select(select(0.0, ENTERED, path.is_outside), UNDEFINED, formula_undefined);
  rows[row_of(FEET, i)] = vec4f(confine(path.start + path.shift), 0.0, outcome);
  rows[row_of(DEPARTURES, i)] = vec4f(departure, path.exit_time, -path.growth);
}

// Takes the inflow where a path entered, and carries each value through the source.
fn carry_forward(i: u32) {
  var foot = rows[row_of(FEET, i)];
  let departure = rows[row_of(DEPARTURES, i)];
  var found = rows[row_of(RESULTS, i)];
  let has_entered = foot.w == ENTERED;
  if (has_entered) {
    found.x = inflow_at(foot.xy, departure.z);
  }
  var path = Path(select(departure.xy, foot.xy, has_entered || HAS_FLUX), vec2f(), found.x, 0.0, 0.0, false, vec2f());
  if (HAS_SOURCE && job.taken > 0u) {
    let leg = vec2f(select(step_start(), departure.z, has_entered), query(i).z);
    if (HAS_FLUX && !has_entered) {
      path.drift = confine(departure.xy - foot.xy) / max(leg.y - leg.x, 1e-30);
    }
    path = trace(path, leg, span.substeps * select(1u, job.taken, has_entered && FOLLOWS), true, false, true);
  }
  let gains = gains_of(found.x, path.value, departure.w);
  rows[row_of(RESULTS, i)] = vec4f(gains, found.w + (path.value - found.x));
  if (formula_undefined || !is_moderate(gains)) {
    foot.w = UNDEFINED;
    rows[row_of(FEET, i)] = foot;
  }
}
