// Tracers with one Laplacian diffuse side by side, in four columns, so that its weights are read once for all.

alias Lanes = vec4f;

fn as_lanes(numbers: vec4f) -> Lanes {
  return numbers;
}

fn lanes_at(name: u32, node: u32) -> Lanes {
  return vec4f(column_pair(name, node), column_pair(name + 2u, node));
}

fn set_lanes(name: u32, node: u32, lanes: Lanes) {
  set_column_pair(name, node, lanes.xy);
  set_column_pair(name + 2u, node, lanes.zw);
}
