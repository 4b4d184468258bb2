import { InputError } from '../errors.js';
import { unitVectors } from '../geometry/surface/unit-vector.js';
import { LATITUDE_ATTRIBUTES, LONGITUDE_ATTRIBUTES } from './grid-file.js';

interface VtkMesh {
  /** x, y pairs; on a sphere, longitude and latitude in degrees. */
  readonly points: Float64Array;
  /** Three node numbers for each triangle. With none, each node is a cell of its own. */
  readonly triangles: Uint32Array;
}

export interface VtkNodes extends VtkMesh {
  readonly values: Float64Array;
  readonly indicators: Float64Array;
}

export interface PointArray {
  readonly name: string;
  readonly units?: string;
  readonly values: Float64Array;
}

export interface VtkStep {
  readonly time: number;
  /** Relative to the collection. */
  readonly file: string;
}

const CELL_TYPE = { vertex: 1, triangle: 5 } as const;

/** A VTK unstructured grid with the point arrays `u` and `indicator`. Given the radius of a `sphere`, it is a globe. */
export function encodeVtu(nodes: VtkNodes, time?: number, sphere?: number | null): Uint8Array {
  const { points, values, indicators } = nodes;
  const count = values.length;
  if (points.length !== 2 * count || indicators.length !== count) {
    throw new InputError(`A VTK file of ${count} values needs ${2 * count} coordinates and ${count} indicators.`);
  }
  return encodePointArrays(
    nodes,
    [
      { name: 'u', values },
      { name: 'indicator', values: indicators },
    ],
    time,
    sphere,
  );
}

/** A VTK unstructured grid with any point arrays. A viewer shows the first. */
export function encodePointArrays(
  { points, triangles }: VtkMesh,
  fields: readonly PointArray[],
  time?: number,
  sphere?: number | null,
): Uint8Array {
  const count = points.length / 2;
  const positions = sphere ? unitVectors(points).map((part): number => sphere * part) : onPlane(points);
  const arrays = sphere ? [...fields, ...geographicArrays(points, fields)] : fields;
  const [connectivity, corners, type] =
    triangles.length > 0
      ? [triangles, 3, CELL_TYPE.triangle]
      : [new Uint32Array(count).map((_, i): number => i), 1, CELL_TYPE.vertex];
  const offsets = new Uint32Array(connectivity.length / corners).map((_, i): number => corners * (i + 1));
  const stamp = time === undefined ? '' : dataArray(Float64Array.of(time), 'Name="TimeValue" NumberOfTuples="1"');

  return vtkFile('UnstructuredGrid', [
    `<FieldData>${stamp}</FieldData>`,
    `<Piece NumberOfPoints="${count}" NumberOfCells="${offsets.length}">`,
    `<PointData Scalars="${escapeXml(arrays[0].name)}">`,
    ...arrays.map(({ name, units, values }): string => dataArray(values, `Name="${escapeXml(name)}"`, units)),
    '</PointData>',
    `<Points>${dataArray(positions, 'NumberOfComponents="3"')}</Points>`,
    '<Cells>',
    dataArray(connectivity, 'Name="connectivity"'),
    dataArray(offsets, 'Name="offsets"'),
    dataArray(new Uint8Array(offsets.length).fill(type), 'Name="types"'),
    '</Cells>',
    '</Piece>',
  ]);
}

function onPlane(points: Float64Array): Float64Array {
  const positions = new Float64Array((3 * points.length) / 2);
  for (let i = 0; 2 * i < points.length; i++) {
    positions[3 * i] = points[2 * i];
    positions[3 * i + 1] = points[2 * i + 1];
  }
  return positions;
}

/** A field may have either name already, and a reader keeps only one array of a name. */
function geographicArrays(points: Float64Array, fields: readonly PointArray[]): PointArray[] {
  return [LONGITUDE_ATTRIBUTES, LATITUDE_ATTRIBUTES].map(
    ({ standard_name: name, units }, axis): PointArray => ({
      name: fields.some((field): boolean => field.name === name) ? `${name} of node` : name,
      units,
      values: points.filter((_, i): boolean => i % 2 === axis),
    }),
  );
}

/** A ParaView collection, which plays the files as an animation. */
export function encodePvd(steps: readonly VtkStep[]): Uint8Array {
  return vtkFile(
    'Collection',
    steps.map(({ time, file }): string => `<DataSet timestep="${Number(time)}" part="0" file="${escapeXml(file)}"/>`),
  );
}

function vtkFile(type: string, body: readonly string[]): Uint8Array {
  const opening = `<VTKFile type="${type}" version="1.0" byte_order="LittleEndian" header_type="UInt32">`;
  const lines = ['<?xml version="1.0" encoding="UTF-8"?>', opening, `<${type}>`, ...body, `</${type}>`, '</VTKFile>'];
  return new TextEncoder().encode(`${lines.join('\n')}\n`);
}

/** Base64 keeps every bit and, unlike appended raw data, leaves the file well-formed XML. */
function dataArray(data: Float64Array | Uint32Array | Uint8Array, attributes: string, units?: string): string {
  // Signed indices are what every reader takes.
  const type = data instanceof Float64Array ? 'Float64' : data instanceof Uint32Array ? 'Int32' : 'UInt8';
  const block = new Uint8Array(4 + data.byteLength);
  new DataView(block.buffer).setUint32(0, data.byteLength, true);
  block.set(new Uint8Array(data.buffer, data.byteOffset, data.byteLength), 4);
  const label = units
    ? `\n<InformationKey name="UNITS_LABEL" location="vtkDataArray">${escapeXml(units)}</InformationKey>`
    : '';
  return `<DataArray type="${type}" ${attributes} format="binary">${base64(block)}${label}</DataArray>`;
}

function base64(bytes: Uint8Array): string {
  // A multiple of three, so that only the last part is padded.
  const partLength = 3 * 4096;
  let text = '';
  for (let i = 0; i < bytes.length; i += partLength) {
    text += btoa(Reflect.apply(String.fromCharCode, null, bytes.subarray(i, i + partLength)));
  }
  return text;
}

/** XML cannot hold most control characters at all, so they become U+FFFD. */
function escapeXml(text: string): string {
  return text
    .replace(/[&<>"'\t\n\r]/g, (character): string => `&#${character.charCodeAt(0)};`)
    .replace(/[\p{Cc}\ufffe\uffff]/gu, '\ufffd');
}
