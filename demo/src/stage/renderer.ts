import type { Projection } from './camera.js';
import type { Scene } from './scene.js';

/** Marks lie on the surface. Bringing them this much nearer in depth keeps them from sinking into it. */
export const MARK_LIFT = 0.001;

export interface Renderer {
  readonly name: 'webgpu' | '2d';
  /** The canvas holds the picture on return. The promise settles when the renderer is ready for another. */
  draw(scene: Scene, view: Projection): Promise<void>;
}
