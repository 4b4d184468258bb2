// Finds the triangle at the end of each path.

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let i = id.x;
  if (i < job.count && paths[i].triangle >= 0) {
    paths[i].triangle = locate(confine(starts[i] + paths[i].shift));
  }
}
