import type { Point } from '../transport/problem.js';
import { constantOf, type Definitions } from './formulas.js';
import { type Ground, onGround, pointOf } from './positions.js';
import type { Scenario } from './scenario.js';
import { ScenarioError, show } from './scenario-error.js';

/** What is recorded at every step. */
export interface Observations {
  readonly stations: Readonly<Record<string, Point>>;
  /** `arrival` is the threshold. */
  readonly maps: { readonly max: boolean; readonly mean: boolean; readonly arrival?: number };
}

export function compileObservations({ output = {}, tracers = {} }: Scenario, definitions: Definitions): Observations {
  const { stations = {}, maps = [] } = output;
  const points = Object.entries(stations).map(([name, position]) => {
    if (!/^\P{Cc}{1,100}$/u.test(name) || name.trim() === '') {
      throw new ScenarioError(
        'output.stations',
        `${show(name)} cannot be a name. Give 1 to 100 characters on one line.`,
      );
    }
    if (name === 'time' || name === 'date')
      throw new ScenarioError(`output.stations.${name}`, 'stations.csv has that column already. Choose another name.');
    return [name, pointOf(position, `output.stations.${name}`, definitions)];
  });
  const kinds = maps.map((map) => (typeof map === 'string' ? map : 'arrival'));
  const mapNames = Object.keys(tracers).flatMap((name) => kinds.map((kind) => `${name}_${kind}`));
  const taken = mapNames.find((name) => Object.hasOwn(tracers, name));
  if (taken)
    throw new ScenarioError(`tracers.${taken}`, "it is the name of another tracer's map. Choose another name.");
  const thresholds = maps.flatMap((map, k) =>
    typeof map === 'string' ? [] : constantOf(map.arrival, `output.maps[${k}].arrival`, definitions),
  );
  if (thresholds.length > 1)
    throw new ScenarioError('output.maps', 'it has more than one "arrival". Keep one of them.');
  return {
    stations: Object.fromEntries(points),
    maps: { max: maps.includes('max'), mean: maps.includes('mean'), arrival: thresholds[0] },
  };
}

export type MapKind = keyof Observations['maps'];

/** The maps that are asked for. A threshold of arrival may be 0. */
export function mapKinds(maps: Observations['maps']): MapKind[] {
  return (['max', 'mean', 'arrival'] as const).filter((kind) => maps[kind] !== false && maps[kind] !== undefined);
}

export function isAnyRecorded({ stations, maps }: Observations): boolean {
  return Object.keys(stations).length > 0 || mapKinds(maps).length > 0;
}

export function placeStations(stations: Observations['stations'], ground: Ground): Observations['stations'] {
  const { x, y } = ground.domain;
  const placed = Object.entries(stations).map(([name, given]) => {
    const point = onGround(given, ground);
    const nearest = [x, y].map(([low, high], axis) => Math.min(high, Math.max(low, point[axis])));
    if (nearest.every((value, axis) => value === point[axis])) return [name, point];
    const cause = `${show(given)} is outside the domain, which has x in ${show(x)} and y in ${show(y)}`;
    throw new ScenarioError(`output.stations.${name}`, `${cause}. The nearest point inside is ${show(nearest)}.`);
  });
  return Object.fromEntries(placed);
}
