import { mesh } from 'topojson-client';
import fineUrl from 'world-atlas/land-50m.json?url';
import coarseUrl from 'world-atlas/land-110m.json?url';
import type { Plane } from './plane.js';

/** Degrees of longitude. Narrower maps would show the corners of the outline, and wider ones need less of it. */
const NARROWEST = 4;
const WIDE = 90;

/**
 * Natural Earth's coasts over a geographic plane: x and y on the plane for each end of each segment.
 * They only say where the map is, so a page that cannot load them does without.
 */
export async function coastOf(plane: Plane): Promise<Float32Array> {
  const { x, geographic } = plane.extent;
  if (!geographic || x[1] - x[0] < NARROWEST) return new Float32Array();
  const atlas = await fetch(x[1] - x[0] > WIDE ? coarseUrl : fineUrl)
    .then((response) => response.json())
    .catch(() => null);
  return segmentsWithin(plane, atlas ? mesh(atlas).coordinates : []);
}

export function segmentsWithin(plane: Plane, lines: readonly number[][][]): Float32Array {
  const west = plane.extent.x[0];
  const ends: number[] = [];
  for (const line of lines) {
    for (let i = 1; i < line.length; i++) {
      const [[fromX, fromY], [toX, toY]] = [line[i - 1], line[i]];
      const turns = 360 * Math.floor((fromX - west) / 360);
      const from = [plane.unitX(fromX - turns), plane.unitY(fromY)] as const;
      const to = [plane.unitX(toX - turns), plane.unitY(toY)] as const;
      // The atlas cuts its polygons along the date line, and that is no coast.
      const isCut = Math.min(Math.abs(fromX), Math.abs(toX)) > 179.999;
      if (!isCut && Math.abs(toX - fromX) < 180 && plane.contains(from) && plane.contains(to))
        ends.push(...from, ...to);
    }
  }
  return Float32Array.from(ends);
}
