/**
 * The breadth-first search, written out so that the stencil stays in registers: it is never indexed at run time.
 * Its tests do not short-circuit, since a compiler may take minutes over so many branches.
 */
export function surroundCode(size: number, nearSize: number, bulgingSize: number): string {
  const places = Array.from({ length: size }, (_, j) => j);
  const find = (j: number): string => {
    if (j < 3)
      return `  let id${j} = firsts[${j}];\n  members[${j}] = u32(ids[${j}]);\n  edges[${j}] = beyond[${j}];\n`;
    const unseen = places.slice(0, j).map((earlier) => `(member.first != id${earlier})`);
    return `  loop {
    member = next_member(${2 * j - 3}u);
    if (exhausted | ((member.first >= 0) & ${unseen.join(' & ')})) { break; }
  }
  let id${j} = member.first;
  members[${j}] = u32(member.node);
  edges[${2 * j - 3}] = member.onward.x;
  edges[${2 * j - 2}] = member.onward.y;
`;
  };
  const read = (j: number): string => `  node = node_at(members[${j}]);
  found.values[${j}] = node.value - first;
  found.whole = ${j === 0 ? 'Extent(vec2f(0.0, node.bulge), vec2f(0.0, node.bulge))' : `widened(found.whole, vec2f(found.values[${j}], ${j < bulgingSize ? 'node.bulge' : 'found.whole.least.y'}))`};
${j === nearSize - 1 ? '  found.near = found.whole;\n' : ''}`;

  return `// The offsets from the chart's centre to the stencil's nodes.
fn surround(ids: vec3i, firsts: vec3i, beyond: vec3i, chart: Chart) -> array<vec2f, SIZE> {
  var member: Member;
${places.map(find).join('')}  return array(${places.map((j) => `offset_across_seams(chart, site_of(members[${j}]))`).join(', ')});
}

fn read_members() -> Members {
  let first = node_at(members[0]).value;
  var found: Members;
  var node: Node;
${places.map(read).join('')}  return found;
}

fn stretch_all(values: array<f32, SIZE>, bend: Bend) -> array<f32, SIZE> {
  return array(${places.map((j) => `stretch(values[${j}], bend)`).join(', ')});
}
`;
}
