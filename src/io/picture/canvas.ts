import { encode } from 'fast-png';
import type { Mask } from './font.js';

/** 0xRRGGBB. */
export type Colour = number;

export interface Box {
  readonly left: number;
  readonly top: number;
  readonly width: number;
  readonly height: number;
}

/** RGB pixels, white at first, with y downwards. What falls outside is dropped. */
export class Canvas {
  private readonly data: Uint8Array;

  constructor(
    readonly width: number,
    readonly height: number,
  ) {
    this.data = new Uint8Array(3 * width * height).fill(255);
  }

  set(x: number, y: number, colour: Colour): void {
    if (x < 0 || x >= this.width) return;
    const at = 3 * (y * this.width + x);
    this.data[at] = colour >> 16;
    this.data[at + 1] = colour >> 8;
    this.data[at + 2] = colour;
  }

  blend(x: number, y: number, colour: Colour, opacity: number): void {
    if (x < 0 || x >= this.width) return;
    const at = 3 * (y * this.width + x);
    for (let channel = 0; channel < 3; channel++) {
      const level = (colour >> (16 - 8 * channel)) & 255;
      this.data[at + channel] += Math.round(opacity * (level - this.data[at + channel]));
    }
  }

  /** From 0 for black to 1 for white. */
  brightness(x: number, y: number): number {
    const at = 3 * (y * this.width + x);
    return (0.299 * this.data[at] + 0.587 * this.data[at + 1] + 0.114 * this.data[at + 2]) / 255;
  }

  fill({ left, top, width, height }: Box, colour: Colour): void {
    for (let y = top; y < top + height; y++) for (let x = left; x < left + width; x++) this.set(x, y, colour);
  }

  /** A line just outside the box. */
  outline({ left, top, width, height }: Box, colour: Colour): void {
    for (const y of [top - 1, top + height]) this.fill({ left: left - 1, top: y, width: width + 2, height: 1 }, colour);
    for (const x of [left - 1, left + width]) this.fill({ left: x, top, width: 1, height }, colour);
  }

  /** Puts the mask's point `anchor`, in fractions of its width and height, at x, y. */
  stamp(mask: Mask, x: number, y: number, anchor: readonly [number, number], colour: Colour): void {
    const left = Math.round(x - anchor[0] * mask.width);
    const top = Math.round(y - anchor[1] * mask.height);
    mask.ink.forEach((ink, i): void => {
      if (ink > 0) this.blend(left + (i % mask.width), top + Math.floor(i / mask.width), colour, ink / 255);
    });
  }

  png(): Uint8Array {
    return encode({ width: this.width, height: this.height, data: this.data, channels: 3 }, { zlib: { level: 2 } });
  }
}
