import { componentCount, DERIVATIVE_ORDER, type Functional, kindKey } from '../stencil.js';
import { stencilCost } from '../stencil-program.js';
import { tableWgsl } from '../webgpu/table.js';
import { type SolveShader, searchShader, solveShader, TOLERANCE } from './gpu-shaders.js';
import { type ColumnScale, type GpuSites, UNITS } from './gpu-sites.js';
import { stencilKind, type Tile, type TileSolver } from './problem.js';

const WORKGROUP_SIZE = 64;
const MAX_TILE = 2 ** 17;
const MAX_BUFFER_BYTES = 2 ** 26;
/** In the operations of `stencilCost`. Even on a software adapter a submission then takes well under a second. */
const TILE_COST = 2e9;
const LOOP_PENALTY = 10;

/** Generating the text of a large solver takes longer than a small evaluation. */
const shaders = new Map<string, SolveShader>();

interface TileBuffers {
  readonly capacity: number;
  readonly parameters: GPUBuffer;
  readonly queries: GPUBuffer;
  readonly neighbors: GPUBuffer;
  readonly trusted: GPUBuffer;
  readonly results: GPUBuffer;
  readonly workspace?: GPUBuffer;
}

/** Search and solve in WGSL, in one submission with one readback for each tile. */
export class GpuTileSolver implements TileSolver {
  readonly tileSize: number;
  readonly concurrency = 3;
  private readonly sites: GpuSites;
  private readonly functional: Functional;
  private readonly components: number;
  private readonly shader: SolveShader;
  private pipelines?: Promise<GPUComputePipeline[]>;
  /** Tiles share these: the queue runs each upload, its passes and the copy of its results before the next. */
  private buffers?: TileBuffers;

  constructor(sites: GpuSites, functional: Functional) {
    const { problem } = sites;
    const kind = stencilKind(problem, functional);
    const smoothed = problem.smoothing !== undefined;
    const key = `${kindKey(kind)} ${problem.columns} ${smoothed}`;
    this.shader = shaders.get(key) ?? solveShader(kind, problem.columns, smoothed);
    shaders.set(key, this.shader);
    this.sites = sites;
    this.functional = functional;
    this.components = componentCount(kind);

    const { workspace } = this.shader;
    const cost = (stencilCost(kind) + 2 * kind.size ** 2 * problem.columns) * (workspace > 0 ? LOOP_PENALTY : 1);
    const words = Math.max(kind.size, workspace, problem.columns * this.components);
    const queries = Math.min(MAX_TILE, TILE_COST / cost, MAX_BUFFER_BYTES / (4 * words));
    this.tileSize = WORKGROUP_SIZE * Math.max(1, Math.floor(queries / WORKGROUP_SIZE));
  }

  async solve(points: Float64Array, total: number): Promise<Tile> {
    const { sites } = this;
    const { gpu, problem } = sites;
    const { dimension } = problem.tree;
    this.pipelines ??= Promise.all([
      gpu.pipeline(tableWgsl(gpu.tableKind) + searchShader(problem.size, dimension)),
      gpu.pipeline(tableWgsl(gpu.tableKind) + this.shader.code),
    ]);
    const [search, solve] = await this.pipelines;

    const count = points.length / dimension;
    const failed = new Uint8Array(count);
    const { capacity, parameters, queries, neighbors, trusted, results, workspace } = this.reserve(total);
    gpu.write(parameters, this.parameters(count, capacity));
    gpu.write(queries, sites.round(points, failed));
    const encoder = gpu.device.createCommandEncoder();
    const common = [parameters, queries, neighbors, trusted];
    const workgroups = Math.ceil(count / WORKGROUP_SIZE);
    gpu.dispatch(encoder, search, [...common, sites.quads, sites.boxes], workgroups);
    gpu.dispatch(
      encoder,
      solve,
      [...common, sites.records, sites.values, results, sites.smoothing, workspace],
      workgroups,
    );
    const [flags, numbers] = await gpu.submit(encoder, [
      { buffer: trusted, bytes: 4 * count },
      { buffer: results, bytes: 4 * count * problem.columns * this.components },
    ]);
    return this.unpack(new Float32Array(numbers), new Uint32Array(flags), failed);
  }

  dispose(): void {
    if (!this.buffers) return;
    const { capacity: _, ...buffers } = this.buffers;
    for (const buffer of Object.values(buffers)) if (buffer) this.sites.gpu.free(buffer);
    this.buffers = undefined;
  }

  private reserve(total: number): TileBuffers {
    const capacity = Math.min(this.tileSize, WORKGROUP_SIZE * Math.ceil(total / WORKGROUP_SIZE));
    if (this.buffers && this.buffers.capacity >= capacity) return this.buffers;
    this.dispose();
    const { gpu, problem, words } = this.sites;
    const perQuery = (count: number): GPUBuffer => gpu.storage(4 * count * capacity);
    this.buffers = {
      capacity,
      parameters: gpu.uniform(48),
      queries: perQuery(words),
      neighbors: perQuery(4 * Math.ceil(problem.size / 4)),
      trusted: perQuery(1),
      results: perQuery(problem.columns * this.components),
      workspace: this.shader.workspace > 0 ? perQuery(this.shader.workspace) : undefined,
    };
    return this.buffers;
  }

  /** The struct Tile of the shaders. */
  private parameters(count: number, stride: number): Uint32Array {
    const { problem, unit, scales, centre } = this.sites;
    const { tree, sphereRadius } = problem;
    const range = Math.min(
      ...scales.map((scale: ColumnScale): number => (scale.unit > 0 ? scale.range / scale.unit : UNITS)),
    );
    const words = Uint32Array.of(count, stride, tree.count, tree.leafCount, tree.firstLeaf, 0, 0, 0, 0, 0, 0, 0);
    const tolerance = (TOLERANCE * range) / UNITS ** DERIVATIVE_ORDER[this.functional];
    new Float32Array(words.buffer).set([problem.epsilon * unit, tolerance], 5);
    if (sphereRadius)
      new Float32Array(words.buffer).set(
        [unit, ...centre].map((x: number): number => x / sphereRadius),
        7,
      );
    return words;
  }

  private unpack(numbers: Float32Array, trusted: Uint32Array, failed: Uint8Array): Tile {
    const { components, sites } = this;
    const order = DERIVATIVE_ORDER[this.functional];
    const values = new Float64Array(numbers.length);
    const width = sites.scales.length * components;
    for (let c = 0; c < width; c++) {
      const scale = sites.scales[Math.floor(c / components)];
      const origin = order === 0 ? scale.origin : 0;
      const unit = scale.unit / sites.unit ** order;
      for (let i = 0; i < failed.length; i++) {
        const number = numbers[i * width + c];
        values[i * width + c] = origin + unit * number;
        // A shader need not notice an overflow, so that is checked here.
        if (trusted[i] === 0 || !Number.isFinite(number)) failed[i] = 1;
      }
    }
    return { values, failed };
  }
}
