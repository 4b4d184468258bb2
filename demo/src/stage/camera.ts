import { mat4, vec3 } from 'gl-matrix';
import { clamp, type Plane, type Point } from './plane.js';
import { RELIEF } from './scene.js';

export type ViewMode = 'map' | 'surface';

/** In CSS pixels from the top left of the stage. */
export interface Box {
  readonly left: number;
  readonly top: number;
  readonly right: number;
  readonly bottom: number;
}

/** One moment's view of the plane. */
export interface Projection {
  readonly mode: ViewMode;
  /** From x, y, level to WebGPU's clip space. */
  readonly matrix: mat4;
  readonly width: number;
  readonly height: number;
  readonly pixelsPerUnit: number;
  /** The part of the stage that the axes and the colour bar leave for the field. */
  readonly frame: Box;
}

const FIELD_OF_VIEW = 0.5;
const MAX_ZOOM = 200;
const HOME = { yaw: -0.5, pitch: 0.7 };

/** Pans and zooms over the map, and orbits the surface. Both look at the same point. */
export class Camera {
  mode: ViewMode = 'map';
  /** 1 when the whole plane fits. */
  zoom = 1;
  private centre: Point = [0, 0];
  private yaw = HOME.yaw;
  private pitch = HOME.pitch;

  reset(): void {
    this.centre = [0, 0];
    this.zoom = 1;
    this.yaw = HOME.yaw;
    this.pitch = HOME.pitch;
  }

  /** Drags the ground by a distance in pixels. */
  pan([dx, dy]: Point, view: Projection): void {
    const yaw = this.mode === 'map' ? 0 : this.yaw;
    const right = -dx / view.pixelsPerUnit;
    const ahead = dy / view.pixelsPerUnit;
    this.centre = [
      clamp(this.centre[0] + right * Math.cos(yaw) - ahead * Math.sin(yaw), -1, 1),
      clamp(this.centre[1] + right * Math.sin(yaw) + ahead * Math.cos(yaw), -1, 1),
    ];
  }

  orbit([dx, dy]: Point): void {
    this.yaw -= dx * 0.008;
    this.pitch = clamp(this.pitch + dy * 0.008, 0.05, 1.55);
  }

  /** On the map, `anchor` (a point of the plane) stays where it is on the screen. */
  zoomBy(factor: number, anchor: Point = this.centre): void {
    const zoom = clamp(this.zoom * factor, this.mode === 'map' ? 1 : 0.5, MAX_ZOOM);
    const kept = this.mode === 'map' ? this.zoom / zoom : 1;
    const towards = (axis: 0 | 1): number => clamp(anchor[axis] + (this.centre[axis] - anchor[axis]) * kept, -1, 1);
    this.centre = factor < 1 && zoom === 1 ? [0, 0] : [towards(0), towards(1)];
    this.zoom = zoom;
  }

  project(plane: Plane, width: number, height: number, frame: Box): Projection {
    const across = Math.max(1, frame.right - frame.left) / 2;
    const down = Math.max(1, frame.bottom - frame.top) / 2;
    const radius = Math.hypot(plane.halfWidth, plane.halfHeight);
    const fit =
      this.mode === 'map'
        ? Math.min(across / plane.halfWidth, down / plane.halfHeight)
        : Math.min(0.47 * width, 1.1 * down) / radius;
    const pixelsPerUnit = fit * this.zoom;
    const matrix = mat4.fromTranslation(mat4.create(), [
      this.mode === 'map' ? (frame.left + frame.right) / width - 1 : 0,
      1 - (frame.top + frame.bottom) / height,
      0,
    ]);
    mat4.multiply(matrix, matrix, this.lens(width / pixelsPerUnit / 2, height / pixelsPerUnit / 2));
    mat4.translate(matrix, matrix, [-this.centre[0], -this.centre[1], 0]);
    return { mode: this.mode, matrix, width, height, pixelsPerUnit, frame };
  }

  /** Shows this much of the plane to each side of the origin. */
  private lens(halfWidth: number, halfHeight: number): mat4 {
    const lens = mat4.create();
    if (this.mode === 'map') {
      mat4.orthoZO(lens, -halfWidth, halfWidth, -halfHeight, halfHeight, -1, 1);
      return mat4.scale(lens, lens, [1, 1, 0]);
    }
    // Zooming narrows the lens and leaves the eye outside the surface, so nothing crosses the near plane.
    const distance = 1.5 / Math.tan(FIELD_OF_VIEW / 2);
    mat4.perspectiveZO(lens, 2 * Math.atan(halfHeight / distance), halfWidth / halfHeight, 1, 2 * distance);
    mat4.translate(lens, lens, [0, 0, -distance]);
    mat4.rotateX(lens, lens, this.pitch - Math.PI / 2);
    mat4.rotateZ(lens, lens, -this.yaw);
    mat4.scale(lens, lens, [1, 1, RELIEF]);
    return mat4.translate(lens, lens, [0, 0, -0.2]);
  }
}

/** Pixels from the left and the top, and depth from 0 to 1. */
export function toScreen(view: Projection, x: number, y: number, level: number): [number, number, number] {
  const clip = vec3.transformMat4([0, 0, 0], [x, y, level], view.matrix);
  return [((clip[0] + 1) / 2) * view.width, ((1 - clip[1]) / 2) * view.height, clip[2]];
}

/** The point of the plane under a pixel of the map. */
export function fromScreen(view: Projection, [left, top]: Point): Point {
  const [originX, originY] = toScreen(view, 0, 0, 0);
  return [(left - originX) / view.pixelsPerUnit, (originY - top) / view.pixelsPerUnit];
}
