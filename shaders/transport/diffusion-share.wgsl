// A diffusion that varies, at the place where each node is. job.numbers: the time.

fn find_shares(node: u32) {
  let share = diffusion_share(vec4f((confine(nodes[node].point + column_pair(SHIFT, node)) - span.origin) / span.scale, job.numbers.x, 0.0));
  set_column(SHARE, node, select(max(share, 0.0), 0.0, formula_undefined || !is_moderate(vec3f(share))));
}
