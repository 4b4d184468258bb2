import { readFileSync } from 'node:fs';
import { decode } from 'fast-png';
import type { Browser, BrowserContextOptions, Page } from 'playwright-core';
import { expect, onTestFinished } from 'vitest';

export const SAMPLE_LINKS = JSON.parse(readFileSync(new URL('./fixtures/links-v1.json', import.meta.url), 'utf8'));
export const PATIENT = { timeout: 60_000 };

/** Opens a page that is closed after the test, which fails if the page logs an error or asks another host for anything. */
export async function visit(browser: Browser, url: string, options: BrowserContextOptions = {}, init?: () => void) {
  const page = await browser.newPage({ viewport: { width: 1140, height: 600 }, ...options });
  const faults: string[] = [];
  page.setDefaultTimeout(PATIENT.timeout);
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('console', (message) => {
    // Chromium reports WebGPU validation errors as warnings.
    const isFault = message.type() === 'error' || /invalid|validation/i.test(message.text());
    if (isFault) faults.push(message.text());
  });
  page.context().on('request', (request) => {
    const isOurs = new URL(request.url()).origin === new URL(url).origin && request.method() === 'GET';
    if (!isOurs) faults.push(`${request.method()} ${request.url()}`);
  });
  onTestFinished(async () => {
    await page.close();
    expect(faults).toEqual([]);
  });
  if (init) await page.addInitScript(init);
  await page.goto(url);
  return page;
}

export function status(page: Page) {
  return expect.poll(() => page.locator('[role=status]:visible').first().textContent(), PATIENT);
}

/** The figure beside the title of a plot. */
export function reading(page: Page, title: string) {
  const heading = page.getByRole('heading', { name: title, exact: true });
  return page.locator('figcaption').filter({ has: heading }).locator('.reading').textContent();
}

export function press(page: Page, name: string | RegExp) {
  return page.getByRole('button', { name, exact: true }).click();
}

export async function type(page: Page, label: string, text: string) {
  const field = page.getByRole('textbox', { name: label, exact: true });
  await field.fill(text);
  await field.press('Enter');
}

export async function download(page: Page, fileName: string) {
  await press(page, 'Download');
  const [file] = await Promise.all([page.waitForEvent('download'), press(page, new RegExp(fileName))]);
  return readFileSync(await file.path());
}

export function csvRows(bytes: Buffer) {
  const [, ...lines] = bytes.toString().trim().split('\n');
  return lines.map((line) => line.split(',').map(Number));
}

export function dropFile(page: Page, name: string, bytes: Uint8Array) {
  return page.evaluate(
    ([fileName, base64]) => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File([Uint8Array.from(atob(base64), (c) => c.charCodeAt(0))], fileName));
      document.body.dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true, cancelable: true }));
    },
    [name, Buffer.from(bytes).toString('base64')],
  );
}

const BACKGROUND = [11, 14, 20];

/** A picture of a stage. Places are given as fractions of the map, from its lower left corner. */
export class Picture {
  private readonly image;
  readonly box;

  constructor(png: Uint8Array) {
    this.image = decode(png);
    const [column, row] = [this.image.width >> 1, this.image.height >> 1];
    const reach = (dx: number, dy: number) => {
      let steps = 0;
      // Tick marks are grey and stick out, so the walk is made on three lines and the shortest counts.
      const open = (side: number) => this.isDrawn(column + dx * steps + dy * side, row + dy * steps + dx * side);
      while ([-7, 0, 7].every(open)) steps++;
      return steps - 0.5;
    };
    this.box = {
      left: column - reach(-1, 0),
      right: column + reach(1, 0),
      top: row - reach(0, -1),
      bottom: row + reach(0, 1),
    };
  }

  place(x: number, y: number) {
    const { left, right, top, bottom } = this.box;
    return { x: left + x * (right - left), y: bottom - y * (bottom - top) };
  }

  colour(x: number, y: number) {
    const place = this.place(x, y);
    return this.pixel(Math.round(place.x), Math.round(place.y));
  }

  /** The argument from 0 to 1 at which a colour scale comes nearest to the pixel. */
  level(x: number, y: number, scale: (level: number) => string) {
    const colour = this.colour(x, y);
    const gaps = Array.from({ length: 256 }, (_, i) => distance(colour, channels(scale(i / 255))));
    expect(Math.min(...gaps)).toBeLessThan(6);
    return gaps.indexOf(Math.min(...gaps)) / 255;
  }

  /** The share of pixels that are clearly unlike those of another picture. */
  difference(other: Picture) {
    const { width, height } = this.image;
    let count = 0;
    for (let i = 0; i < width * height; i++) {
      const at = [i % width, Math.floor(i / width)] as const;
      if (distance(this.pixel(...at), other.pixel(...at)) > 40) count++;
    }
    return count / (width * height);
  }

  private pixel(column: number, row: number) {
    const { data, width, channels } = this.image;
    const start = channels * (row * width + column);
    return [data[start], data[start + 1], data[start + 2]];
  }

  private isDrawn(column: number, row: number) {
    const inside = column >= 0 && row >= 0 && column < this.image.width && row < this.image.height;
    return inside && distance(this.pixel(column, row), BACKGROUND) > 4;
  }
}

function channels(colour: string) {
  return colour.startsWith('#') ? [...Buffer.from(colour.slice(1), 'hex')] : (colour.match(/\d+/g) ?? []).map(Number);
}

function distance(a: number[], b: number[]) {
  return Math.abs(a[0] - b[0]) + Math.abs(a[1] - b[1]) + Math.abs(a[2] - b[2]);
}

export function stage(page: Page) {
  return page.locator('.stage:visible');
}

/** What the screen shows once the stage has finished drawing. */
export async function look(page: Page) {
  await page.mouse.move(0, 0);
  const clip = await page.locator('.stage[aria-busy=false]:visible').boundingBox();
  return new Picture(await page.screenshot({ clip: clip ?? undefined }));
}
