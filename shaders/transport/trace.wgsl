// Classical Runge-Kutta for dx/dt = v(x, t) and du/dt = source. It needs velocity_at and source_at.

fn rates_at(i: u32, state: vec3f, time: f32) -> vec3f {
  let point = confine(starts[i] + state.xy);
  return vec3f(velocity_at(point, time), source_at(i, point, time, state.z));
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let i = id.x;
  if (i >= job.count) {
    return;
  }
  let start = starts[i];
  let walled = frame.periodic + frame.open == vec2f();
  let step = job.substep;
  // The shift so far, and the change of the value.
  var state = vec3f();
  var status = 0;
  for (var taken = 0u; taken < job.substeps && status == 0; taken++) {
    var rate = vec3f();
    var sum = vec3f();
    for (var stage = 0u; stage < 4u; stage++) {
      let ahead = 0.5 * f32((stage + 1u) / 2u);
      rate = rates_at(i, state + ahead * step * rate, job.start_time + (f32(taken) + ahead) * step);
      sum += select(1.0, 2.0, ahead == 0.5) * rate;
    }
    state += sum * (step / 6.0);
    if (!is_moderate(state)) {
      status = REDO;
    } else if (leaves(start, state.xy)) {
      status = OUTSIDE;
    }
    state = vec3f(select(state.xy, confined_shift(start, state.xy), walled), state.z);
  }
  paths[i] = Path(state.xy, state.z, status);
}
