// A lone tracer's diffusion has one lane. four-lanes.wgsl has the same names.

alias Lanes = f32;

fn as_lanes(numbers: vec4f) -> Lanes {
  return numbers.x;
}

fn lanes_at(name: u32, node: u32) -> Lanes {
  return column(name, node);
}

fn set_lanes(name: u32, node: u32, lanes: Lanes) {
  set_column(name, node, lanes);
}
