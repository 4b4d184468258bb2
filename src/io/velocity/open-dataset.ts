import { InputError } from '../../errors.js';
import type { ByteSource } from '../byte-source.js';
import { openClassic } from '../netcdf/classic.js';
import type { Dataset } from '../netcdf/dataset.js';
import { openGrib2Json } from './grib2json.js';

type Format = 'classic' | 'hdf5' | 'grib2json';

/** Files that people bring by mistake, by their first bytes. */
const OTHER_FORMATS: readonly (readonly [string, string])[] = [
  ['GRIB', 'is binary GRIB. Convert it with "grib2json --data", "wgrib2 -netcdf" or "cdo -f nc copy".'],
  ['\x1f\x8b', 'is compressed with gzip. Unpack it first.'],
  ['BZh', 'is compressed with bzip2. Unpack it first.'],
  ['PK\x03\x04', 'is a zip archive. Unpack it first.'],
  ['\x0e\x03\x13\x01', 'is HDF4. Convert it with "h4tonccf".'],
  ['version https://git-lfs', 'is a Git LFS pointer, not the data. Fetch it with "git lfs pull".'],
  ['<', 'is a web page or XML, often what a failed download leaves. Download it again.'],
];

async function readHead(source: ByteSource): Promise<string> {
  return String.fromCharCode(...(await source.read(0, 4096)));
}

function formatOf(head: string): Format | null {
  if (head.startsWith('CDF') && [1, 2, 5].includes(head.charCodeAt(3))) return 'classic';
  // HDF5 may follow a block of the user's own bytes.
  if ([0, 512, 1024, 2048].some((at) => head.startsWith('\x89HDF\r\n\x1a\n', at))) return 'hdf5';
  const text = head.replaceAll('\0', '').replace(/^(\xef\xbb\xbf|\xff\xfe|\xfe\xff)/, '');
  return /^\s*(\[\s*\{|\{\s*"header")/.test(text) ? 'grib2json' : null;
}

/** What is wrong with a file of a well-known kind that cannot be read, or null for any other file. */
export async function unreadableKind(source: ByteSource): Promise<string | null> {
  const head = await readHead(source);
  if (head === '') return `${source.name} is empty. Download or write it again.`;
  const advice = OTHER_FORMATS.find(([magic]) => head.startsWith(magic))?.[1];
  return advice ? `${source.name} ${advice}` : null;
}

/** True if the file starts as NetCDF or grib2json does, whatever its name. */
export async function isVelocityFile(source: ByteSource): Promise<boolean> {
  return formatOf(await readHead(source)) !== null;
}

export async function openDataset(source: ByteSource): Promise<Dataset> {
  switch (formatOf(await readHead(source))) {
    case 'classic':
      return openClassic(source);
    case 'hdf5':
      // The HDF5 library is 4 MB of WebAssembly.
      return (await import('../netcdf/hdf5.js')).openHdf5(source);
    case 'grib2json':
      return openGrib2Json(source);
    default:
      throw new InputError(
        (await unreadableKind(source)) ??
          `${source.name} is not NetCDF-3, NetCDF-4 or grib2json. Convert it to one of these.`,
      );
  }
}
