import { InputError } from '../errors.js';

export interface DecodeOptions {
  /** A label of the Encoding Standard, such as `windows-1251`. A byte-order mark takes precedence. */
  encoding?: string;
  /** Told when the encoding is a guess. */
  onNotice?: (message: string) => void;
}

const MARKS: readonly (readonly [string, readonly number[]])[] = [
  ['utf-32le', [0xff, 0xfe, 0, 0]],
  ['utf-32be', [0, 0, 0xfe, 0xff]],
  ['utf-8', [0xef, 0xbb, 0xbf]],
  ['utf-16le', [0xff, 0xfe]],
  ['utf-16be', [0xfe, 0xff]],
];

const BINARY_FORMATS: readonly (readonly [string, string])[] = [
  ['PK\x03\x04', 'a spreadsheet or a ZIP archive. Save it as plain text, or unpack it'],
  ['\xd0\xcf\x11\xe0', 'an Office document. Save it as plain text'],
  ['\x1f\x8b', 'compressed with gzip. Unpack it first'],
  ['\xfd7zXZ', 'compressed with xz. Unpack it first'],
  ['CDF\x01', 'NetCDF, where a text file is needed'],
  ['CDF\x02', 'NetCDF, where a text file is needed'],
  ['\x89HDF', 'NetCDF-4 or HDF5, where a text file is needed'],
  ['\x89PNG', 'a picture, where a text file is needed'],
];

/** Bytes 0x80 to 0x9f of Windows-1252, which some releases of Node decode as Latin-1. */
const WINDOWS_1252_EXTRAS = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

/** Decodes UTF-8, UTF-16 or UTF-32, and failing those Windows-1252. `name` is the file's name, for messages. */
export function decodeText(bytes: Uint8Array, name: string, options: DecodeOptions = {}): string {
  const head = String.fromCharCode(...bytes.subarray(0, 8));
  const format = BINARY_FORMATS.find(([magic]): boolean => head.startsWith(magic));
  if (format) throw new InputError(`${name}: the file is ${format[1]}.`);

  const marked = MARKS.find(([, mark]): boolean => mark.every((byte, i): boolean => bytes[i] === byte))?.[0];
  const known = marked ?? options.encoding ?? unmarkedUtf16(bytes);
  let text = decodeStrictly(bytes, known ?? 'utf-8', name);
  if (text === null && known) {
    throw new InputError(`${name}: the file is cut short or is not valid ${known}. Save it again as UTF-8.`);
  }
  const guess = text === null ? guessText(bytes, name) : undefined;
  text ??= guess?.text ?? '';
  if (text.includes('\0')) throw new InputError(`${name}: the file is not text, or is damaged: it holds zero bytes.`);
  if (guess) options.onNotice?.(guess.notice);

  // Some tools add a second mark, and DOS ended files with Ctrl-Z.
  text = text.replace(/^\ufeff+/, '');
  return text.endsWith('\x1a') ? text.slice(0, -1) : text;
}

/** For bytes that are not valid UTF-8. A code page rarely forms its sequences, so mostly valid ones mean a stray byte. */
function guessText(bytes: Uint8Array, name: string): { text: string; notice: string } {
  const lenient = new TextDecoder().decode(bytes);
  let balance = 0;
  for (let i = 0; i < lenient.length; i++) {
    if (lenient.charCodeAt(i) > 0x7f) balance += lenient[i] === '\ufffd' ? -1 : 1;
  }
  if (balance < 0) {
    const text = decodeStrictly(bytes, 'windows-1252', name) ?? '';
    return { text, notice: `${name} is not UTF-8, so it was read as Windows-1252.` };
  }
  const line = lenient.slice(0, lenient.indexOf('\ufffd')).split('\n').length;
  return { text: lenient, notice: `${name}, line ${line}: a byte is not UTF-8, and was read as \ufffd.` };
}

/** Digits and punctuation in UTF-16 put a zero in every other byte. */
function unmarkedUtf16(bytes: Uint8Array): string | undefined {
  const length = Math.min(bytes.length, 4096);
  const zeros = [0, 0];
  for (let i = 0; i < length; i++) if (bytes[i] === 0) zeros[i % 2]++;
  const [even, odd] = zeros;
  if (odd > length / 4 && even < odd / 8) return 'utf-16le';
  return even > length / 4 && odd < even / 8 ? 'utf-16be' : undefined;
}

/** Null if the bytes are not in that encoding. */
function decodeStrictly(bytes: Uint8Array, encoding: string, name: string): string | null {
  if (encoding === 'utf-32le' || encoding === 'utf-32be') return decodeUtf32(bytes, encoding === 'utf-32le');
  const decoder = decoderFor(encoding, name);
  try {
    const text = decoder.decode(bytes);
    if (decoder.encoding !== 'windows-1252') return text;
    return text.replace(/[\x80-\x9f]/g, (c): string => WINDOWS_1252_EXTRAS[c.charCodeAt(0) - 0x80]);
  } catch (error) {
    if (error instanceof TypeError) return null;
    throw error;
  }
}

function decoderFor(encoding: string, name: string): TextDecoder {
  try {
    return new TextDecoder(encoding, { fatal: true });
  } catch {
    throw new InputError(`${name}: "${encoding}" is no known encoding. Try windows-1250, windows-1251 or shift_jis.`);
  }
}

function decodeUtf32(bytes: Uint8Array, littleEndian: boolean): string | null {
  if (bytes.length % 4 !== 0) return null;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const parts: string[] = [];
  for (let start = 0; start < bytes.length; start += 16_384) {
    const points: number[] = [];
    for (let i = start; i < Math.min(start + 16_384, bytes.length); i += 4)
      points.push(view.getUint32(i, littleEndian));
    if (points.some((point): boolean => point > 0x10ffff)) return null;
    parts.push(String.fromCodePoint(...points));
  }
  return parts.join('');
}
