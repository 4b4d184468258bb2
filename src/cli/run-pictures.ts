import { EARTH_RADIUS } from '../geometry/velocity-grid.js';
import { cellCentres } from '../io/grid-file.js';
import { encodeMap, type MapLayers, mapResolution } from '../io/picture/index.js';
import { type FieldByLatitude, fitProjection } from '../io/picture/projection.js';
import { sampleSphereGrid } from '../io/picture/sphere-grid.js';
import type { SphereMap } from '../io/picture/sphere-map.js';
import type { ScenarioSimulation } from '../scenario/simulation.js';
import type { GridField } from '../scenario/simulation-types.js';
import type { Nodes } from '../transport/solver-types.js';
import { axisUnitsOf } from './run-labels.js';

/** A field that is ready to be drawn. */
interface Picture {
  /** Those in sight, which decide the colour bar. */
  readonly values: Float64Array;
  readonly encode: (layers: MapLayers) => Uint8Array;
}

/** Lays a run's fields out for their pictures: on the domain's rectangle, or in a projection of the sphere. */
export class Pictures {
  private frameMap: SphereMap | undefined;

  constructor(private readonly simulation: ScenarioSimulation) {}

  /** Of each tracer as it is now. `fields` are on the output grid. */
  async ofFrame(fields: readonly GridField[], nodes: readonly Nodes[]): Promise<Picture[]> {
    const { simulation } = this;
    if (simulation.sphere === null) {
      // Sampling every pixel would cost more than most runs, and half as many a side look the same.
      const [nx, ny] = mapResolution(simulation.domain, simulation.geographic).map((pixels) => Math.ceil(pixels / 2));
      const isFine = fields[0].x.length >= nx && fields[0].y.length >= ny;
      const grids = isFine ? fields : await simulation.sampleGrids([nx, ny]);
      return grids.map(({ x, y, values }) => this.flat(values, [x.length, y.length]));
    }
    // The frames of a film share a projection, and where the later ones will lie is not known yet.
    const known = simulation.outputTimes.length === 1 ? nodes : [];
    this.frameMap ??= await this.sphereMap(
      known.map(({ points, values }) => ({ latitudes: points.filter((_, i) => i % 2 === 1), values })),
    );
    const pictures: Picture[] = [];
    for (const tracer of simulation.tracers) {
      pictures.push(this.projected(await simulation.sample(this.frameMap.points, tracer), this.frameMap));
    }
    return pictures;
  }

  /** Of values on the output grid. On the sphere they share a projection. */
  async ofGrids(grids: readonly Float64Array[]): Promise<Picture[]> {
    const { sphere, domain, setup } = this.simulation;
    if (sphere === null) return grids.map((values) => this.flat(values, setup.grid));
    const rows = cellCentres(domain.y, setup.grid[1]);
    const latitudes = grids[0].map((_, cell) => rows[Math.floor(cell / setup.grid[0])]);
    const map = await this.sphereMap(grids.map((values) => ({ latitudes, values })));
    return grids.map((values) => this.projected(sampleSphereGrid(values, setup.grid, map.points), map));
  }

  private flat(values: Float64Array, size: readonly [number, number]): Picture {
    const { domain, geographic, setup } = this.simulation;
    const units = axisUnitsOf(this.simulation);
    const axisLabels = units ? ([`x (${units})`, `y (${units})`] as const) : undefined;
    const base = { domain, geographic, axisLabels, places: setup.stations, size, values };
    return { values, encode: (layers) => encodeMap({ ...base, ...layers }) };
  }

  private projected(values: Float64Array, map: SphereMap): Picture {
    return { values, encode: (layers) => map.encode(values, { places: this.simulation.setup.stations, ...layers }) };
  }

  /** In the scenario's projection, or else in one that shows all of `fields` and every station. */
  private async sphereMap(fields: readonly FieldByLatitude[]): Promise<SphereMap> {
    const { scenario, sphere, setup } = this.simulation;
    const stations = Object.values(setup.stations).map(([, latitude]) => latitude);
    const { SphereMap } = await import('../io/picture/sphere-map.js');
    return SphereMap.open(scenario.output?.projection ?? fitProjection(fields, stations), sphere === EARTH_RADIUS);
  }
}
