import { expose } from 'comlink';
import { createInterpolator, InputError, type Interpolator, type Progress } from 'scatterflow';
import {
  type Column,
  type CsvColumn,
  encodeCsv,
  MAX_TABLE_BYTES,
  readTable,
  type Samples,
  selectSamples,
  type Table,
} from 'scatterflow/io';
import { coastOf } from '../stage/coast.js';
import { Plane, rangeOf, widened } from '../stage/plane.js';
import { hullMesh } from './hull-mesh.js';
import type { Errors, Fit, FitRequest, InterpolationApi, TableInfo } from './protocol.js';

const MESH_CELLS = 220;
const GRID_CELLS = 256;

interface Fitted {
  readonly interpolator: Interpolator;
  readonly samples: Samples;
  readonly plane: Plane;
}

class InterpolationWorker implements InterpolationApi {
  private opened: { key: string; table: Table; notices: string[] } | null = null;
  private fitted: Fitted | null = null;
  private controller = new AbortController();
  private latest: Progress | null = null;

  async describe(file: File): Promise<TableInfo> {
    const { table } = await this.open(file);
    const numeric = table.columns.filter((column) => column.numeric);
    const columns = numeric.map((column) => column.name);
    if (columns.length < 3) {
      throw new InputError(`${file.name} has ${columns.length} columns of numbers. A surface needs x, y and a value.`);
    }
    const [x, y] = guessCoordinates(table, columns);
    const gaps = (column: Column): number => column.numbers().filter(Number.isNaN).length;
    const others = numeric.filter(({ name }) => name !== x && name !== y);
    const value = others.find((column) => gaps(column) < table.rowCount / 10) ?? others[0];
    return { columns, guess: [x, y, value?.name ?? x] };
  }

  async fit({ file, columns: [x, y, value], options }: FitRequest): Promise<Fit> {
    this.controller.abort();
    this.controller = new AbortController();
    const { signal } = this.controller;
    this.latest = null;
    const opened = await this.open(file);
    const notices = [...opened.notices];
    const onNotice = (message: string): number => notices.push(message);
    const samples = selectSamples(opened.table, { coords: [x, y], values: [value], skipInvalid: true, onNotice });
    const { points, values, geographic, nameRow } = samples;
    const extent = { x: widened(rangeOf(points, 0, 2)), y: widened(rangeOf(points, 1, 2)), geographic };
    const plane = new Plane(extent);
    const scale = geographic ? [1 / Math.cos(((extent.y[0] + extent.y[1]) * Math.PI) / 360), 1] : undefined;
    const interpolator = await createInterpolator(points, values, {
      ...options,
      scale,
      nameRow,
      signal,
      onProgress: (progress) => {
        this.latest = progress;
      },
      onWarning: ({ message }) => onNotice(message),
    });
    this.fitted?.interpolator.dispose();
    this.fitted = { interpolator, samples, plane };
    const mesh = hullMesh(points, plane, MESH_CELLS);
    const surface = { ...mesh, values: await interpolator.evaluate(mesh.points, { signal }) };
    return {
      extent,
      label: value,
      coast: await coastOf(plane),
      surface,
      points,
      values,
      info: interpolator.info,
      notices,
    };
  }

  progress(): Progress | null {
    return this.latest;
  }

  async leaveOneOut(): Promise<Errors> {
    const { errors, rms } = await this.current().interpolator.leaveOneOut({ signal: this.controller.signal });
    return { errors, rms: rms[0] };
  }

  async csv(kind: 'grid' | 'errors'): Promise<Uint8Array> {
    const { interpolator, samples, plane } = this.current();
    const points = kind === 'grid' ? plane.cellCentres(plane.gridShape(GRID_CELLS)) : samples.points;
    const columns: CsvColumn[] = [
      ...samples.coordNames.map((name, axis) => ({ name, values: points.filter((_, i) => i % 2 === axis) })),
      { name: samples.valueNames[0], values: kind === 'grid' ? await interpolator.evaluate(points) : samples.values },
    ];
    if (kind === 'errors') columns.push({ name: 'leave_one_out_error', values: (await this.leaveOneOut()).errors });
    return encodeCsv(columns);
  }

  /** The page sends its file with every call, so that a worker started afresh needs no catching up. */
  private async open(file: File): Promise<{ table: Table; notices: string[] }> {
    const key = JSON.stringify([file.name, file.size, file.lastModified]);
    if (this.opened?.key === key) return this.opened;
    if (file.size > MAX_TABLE_BYTES) {
      throw new InputError(
        `${file.name} has ${file.size} bytes, and the limit is ${MAX_TABLE_BYTES}. Split it or thin it.`,
      );
    }
    const notices: string[] = [];
    const bytes = new Uint8Array(await file.arrayBuffer());
    const table = readTable(bytes, file.name, { optionNames: {}, onNotice: (message) => notices.push(message) });
    this.opened = { key, table, notices };
    return this.opened;
  }

  private current(): Fitted {
    if (!this.fitted) throw new Error('There is no fit yet.');
    return this.fitted;
  }
}

/** The library knows coordinates by their names. Where it cannot tell, the first two serve until the user picks. */
function guessCoordinates(table: Table, columns: readonly string[]): readonly string[] {
  for (const value of columns.toReversed()) {
    try {
      const { coordNames } = selectSamples(table, { values: [value], skipInvalid: true, onNotice: () => undefined });
      if (coordNames.length >= 2) return coordNames;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  }
  return columns;
}

expose(new InterpolationWorker());
