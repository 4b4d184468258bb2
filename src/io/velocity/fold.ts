import { dot } from '../../geometry/surface/unit-vector.js';
import type { CellMesh } from './cell-mesh.js';
import { chord, chordLength } from './unit-vectors.js';

/** The two sides of a fold are one row apart. This many rows allows for uneven spacing. */
const WIDEST_FOLD = 2.5;

/** For each column of the row from `start`, the site that faces it across a fold, or -1. `inward` leads to the next row. */
function facingSites({ sites, window: { columns } }: CellMesh, start: number, inward: number): number[] {
  const isFar = (site: number, other: number): boolean =>
    chordLength(sites, site, other) > WIDEST_FOLD * chordLength(sites, site, site + inward);
  const faces = (site: number, other: number): boolean =>
    dot(chord(sites, site + inward, site), chord(sites, site, other)) >= 0 && !isFar(site, other);
  // A folded row turns back at its ends and its middle, so its first half faces its second.
  const probe = start + (columns >> 2);
  let [opposite, least] = [probe, Infinity];
  for (let site = start + (columns >> 1); site < start + columns; site++) {
    const distance = chordLength(sites, probe, site);
    if (distance < least) [opposite, least] = [site, distance];
  }
  const mirror = (site: number): number => start + ((probe + opposite - start - site + columns) % columns);
  // A ring is widest to one side of the probe, and must be joined whole or not at all.
  const isWide = [probe - (columns >> 3), probe + (columns >> 3)].some((site) => isFar(site, mirror(site)));
  if (opposite === probe || isWide || !faces(probe, opposite)) return [];
  return Array.from({ length: columns }, (_, i) => (faces(start + i, mirror(start + i)) ? mirror(start + i) : -1));
}

/**
 * Joins the two halves of a lattice's first or last row where they lie side by side, as across the Arctic on a
 * tripolar grid. The gap between them would be a wall of land.
 */
export function joinFolds(lattice: CellMesh): CellMesh {
  const { rows, columns } = lattice.window;
  const cells: number[][] = [];
  const across = new Map<number, number>();
  for (const [start, inward] of [
    [0, columns],
    [(rows - 1) * columns, -columns],
  ]) {
    const facing = facingSites(lattice, start, inward);
    for (const [i, other] of facing.entries()) {
      if (other < 0) continue;
      across.set(start + i, other);
      const next = (i + 1) % columns;
      if (facing[next] >= 0) cells.push([start + i, start + next, facing[next], other]);
    }
  }
  return {
    ...lattice,
    cellCount: lattice.cellCount + cells.length,
    corners: (cell: number): number[] =>
      cell < lattice.cellCount ? lattice.corners(cell) : cells[cell - lattice.cellCount],
    neighbours: (site: number): number[] => lattice.neighbours(site).concat(across.get(site) ?? []),
  };
}
