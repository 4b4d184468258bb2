import { mesh } from 'topojson-client';

type Atlas = Parameters<typeof mesh>[0];

/** Natural Earth's coasts at 1:110 million or, if `fine`, 1:50 million, as lines of longitude, latitude pairs. */
export async function loadCoasts(fine: boolean): Promise<number[][][]> {
  const atlas = await (fine ? import('world-atlas/land-50m.json') : import('world-atlas/land-110m.json'));
  return mesh(atlas.default as unknown as Atlas).coordinates.flatMap(withoutCuts);
}

/** The atlas holds polygons, which are cut along the date line and round the south pole. Those cuts are no coasts. */
function withoutCuts(line: number[][]): number[][][] {
  const isOnCut = ([longitude, latitude]: number[]): boolean => Math.abs(longitude) > 179.999 || latitude < -89;
  const pieces: number[][][] = [[]];
  for (const [i, point] of line.entries()) {
    if (i > 0 && isOnCut(point) && isOnCut(line[i - 1])) pieces.push([]);
    pieces[pieces.length - 1].push(point);
  }
  return pieces.filter((piece): boolean => piece.length > 1);
}
