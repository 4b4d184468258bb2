/**
 * A link's fragment holds a view's settings: `v1.`, then JSON, deflated (RFC 1951) and in base64url.
 * Browsers do not send fragments to servers. People keep links, so every version stays readable.
 */
const VERSION = 1;
const MAX_JSON_BYTES = 4 * 2 ** 20;

export const DAMAGED_LINK = 'This link is damaged or was cut short. Ask for it again.';

export async function encodeFragment(settings: unknown): Promise<string> {
  const deflated = new Blob([JSON.stringify(settings)]).stream().pipeThrough(new CompressionStream('deflate-raw'));
  const bytes = new Uint8Array(await new Response(deflated).arrayBuffer());
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(''));
  return `#v${VERSION}.${base64.replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '')}`;
}

/** The settings in a fragment, not yet checked, or undefined if it is not one of ours. */
export async function decodeFragment(fragment: string): Promise<unknown> {
  const [, version, payload] = /^#v(\d+)\.(.*)$/.exec(fragment) ?? [];
  if (version === undefined) return undefined;
  if (Number(version) > VERSION) {
    throw new Error(
      `This link is in format ${version}, and this page reads up to ${VERSION}. Open it in a newer copy.`,
    );
  }
  try {
    const binary = atob(payload.replaceAll('-', '+').replaceAll('_', '/'));
    const deflated = new Blob([Uint8Array.from(binary, (character) => character.charCodeAt(0))]).stream();
    return JSON.parse(await boundedText(deflated.pipeThrough(new DecompressionStream('deflate-raw'))));
  } catch (cause) {
    throw new Error(DAMAGED_LINK, { cause });
  }
}

async function boundedText(stream: ReadableStream<Uint8Array>): Promise<string> {
  const reader = stream.getReader();
  const decoder = new TextDecoder();
  let text = '';
  for (let part = await reader.read(); !part.done; part = await reader.read()) {
    text += decoder.decode(part.value, { stream: true });
    if (text.length > MAX_JSON_BYTES) throw new RangeError('The link holds too much.');
  }
  return text;
}
