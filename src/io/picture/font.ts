import { decode } from 'fast-png';
import glyphs from './font.json';

/** How much of each pixel is inked, from 0 to 255, row after row from the top. */
export interface Mask {
  readonly width: number;
  readonly height: number;
  readonly ink: Uint8Array;
}

/** Bitmaps of DejaVu Sans, so that a picture is the same in every runtime. scripts/make-font.py draws them. */
class Font {
  private strip: { width: number; data: ArrayLike<number> } | undefined;

  constructor(private readonly face: { height: number; advances: readonly number[]; png: string }) {}

  get height(): number {
    return this.face.height;
  }

  width(text: string): number {
    return glyphNumbers(text).reduce((sum, glyph): number => sum + this.face.advances[glyph], 2 * glyphs.bearing);
  }

  /** One line, cut with an ellipsis if it is wider than `maxWidth`. */
  render(text: string, maxWidth = Number.POSITIVE_INFINITY): Mask {
    const shown = this.shorten(text, maxWidth);
    const { height, advances, png } = this.face;
    this.strip ??= decode(Uint8Array.from(atob(png), (character): number => character.charCodeAt(0)));
    const { width: cellWidth, data } = this.strip;
    const width = this.width(shown);
    const ink = new Uint8Array(width * height);
    let pen = 0;
    for (const glyph of glyphNumbers(shown)) {
      for (let row = 0; row < height; row++) {
        for (let column = 0; column < advances[glyph] + 2 * glyphs.bearing; column++) {
          const at = row * width + pen + column;
          ink[at] = Math.max(ink[at], data[(glyph * height + row) * cellWidth + column]);
        }
      }
      pen += advances[glyph];
    }
    return { width, height, ink };
  }

  private shorten(text: string, maxWidth: number): string {
    if (this.width(text) <= maxWidth) return text;
    let kept = '';
    for (const character of text) {
      if (this.width(`${kept}${character}…`) > maxWidth) break;
      kept += character;
    }
    return `${kept}…`;
  }
}

export const LABEL_FONT = new Font(glyphs.faces.label);
export const TITLE_FONT = new Font(glyphs.faces.title);

/** A character with no glyph loses its accents, or else becomes the last glyph, U+FFFD. */
function glyphNumbers(text: string): number[] {
  return Array.from(text.normalize().replace(/\s+/g, ' '), (character): number => {
    const exact = glyphs.characters.indexOf(character);
    const nearest = exact >= 0 ? exact : glyphs.characters.indexOf(character.normalize('NFKD')[0]);
    return nearest >= 0 ? nearest : glyphs.characters.length - 1;
  });
}

/** Turned to read upwards. */
export function upright({ width, height, ink }: Mask): Mask {
  const turned = ink.map((_, i): number => ink[(i % height) * width + width - 1 - Math.floor(i / height)]);
  return { width: height, height: width, ink: turned };
}
