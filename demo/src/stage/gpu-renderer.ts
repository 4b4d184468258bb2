import type { Projection } from './camera.js';
import { PALETTE_SIZE } from './palettes.js';
import { MARK_LIFT, type Renderer } from './renderer.js';
import { BACKGROUND, LAND, type LandMask, MARK_SIZE, type Scene, VERTEX_SIZE } from './scene.js';
import code from './scene.wgsl?raw';

const DEPTH_FORMAT = 'depth24plus';
const VIEW_FLOATS = 28;
const NO_LAND: LandMask = { shape: [1, 1], cells: new Uint8Array(1) };

const FIELD_LAYOUT: GPUVertexBufferLayout[] = [
  { arrayStride: 4 * VERTEX_SIZE, attributes: [{ shaderLocation: 0, offset: 0, format: 'float32x4' }] },
];
// Marks are read from storage, not instanced: a software adapter takes each instance as a draw call of its own.
const MARK_LAYOUT: GPUVertexBufferLayout[] = [
  { arrayStride: 16, stepMode: 'instance', attributes: [{ shaderLocation: 0, offset: 0, format: 'float32x4' }] },
];

export class GpuRenderer implements Renderer {
  readonly name = 'webgpu';
  private readonly context: GPUCanvasContext;
  private readonly format = navigator.gpu.getPreferredCanvasFormat();
  private readonly sampleCount: number;
  private readonly fieldPipeline: GPURenderPipeline;
  private readonly markPipeline: GPURenderPipeline;
  private readonly buffers = new Map<string, GPUBuffer>();
  private readonly textures = new Map<string, GPUTexture>();
  private uploaded: Scene | null = null;

  constructor(
    private readonly canvas: HTMLCanvasElement,
    private readonly device: GPUDevice,
  ) {
    const context = canvas.getContext('webgpu');
    if (!context) throw new Error('The canvas has no WebGPU context.');
    this.context = context;
    context.configure({ device, format: this.format, alphaMode: 'opaque' });
    // A software adapter shares its cores with the solver, so it goes without multisampling.
    this.sampleCount = device.adapterInfo?.isFallbackAdapter ? 1 : 4;
    const module = device.createShaderModule({ code });
    this.fieldPipeline = this.createPipeline(module, 'field');
    this.markPipeline = this.createPipeline(module, 'mark');
  }

  async draw(scene: Scene, view: Projection): Promise<void> {
    if (scene !== this.uploaded) this.upload(scene);
    this.write('view', GPUBufferUsage.UNIFORM, this.viewUniforms(scene, view));
    const encoder = this.device.createCommandEncoder();
    const pass = encoder.beginRenderPass(this.attachments());
    this.drawField(pass, scene);
    this.drawMarks(pass, scene);
    pass.end();
    this.device.queue.submit([encoder.finish()]);
    // This rejects in some browsers when the device is lost, which its owner hears of through `device.lost`.
    await this.device.queue.onSubmittedWorkDone().catch(() => undefined);
  }

  private createPipeline(module: GPUShaderModule, kind: 'field' | 'mark'): GPURenderPipeline {
    const isField = kind === 'field';
    const over: GPUBlendComponent = { srcFactor: 'one', dstFactor: 'one-minus-src-alpha' };
    return this.device.createRenderPipeline({
      layout: 'auto',
      vertex: { module, entryPoint: `${kind}Vertex`, buffers: isField ? FIELD_LAYOUT : MARK_LAYOUT },
      fragment: {
        module,
        entryPoint: `${kind}Fragment`,
        targets: [{ format: this.format, blend: isField ? undefined : { color: over, alpha: over } }],
      },
      depthStencil: { format: DEPTH_FORMAT, depthWriteEnabled: isField, depthCompare: 'less-equal' },
      multisample: { count: this.sampleCount },
    });
  }

  private upload(scene: Scene): void {
    this.write('vertices', GPUBufferUsage.VERTEX, scene.vertices);
    this.write('triangles', GPUBufferUsage.INDEX, scene.triangles);
    scene.layers.forEach(({ marks, colour }, i) => {
      this.write(`marks ${i}`, GPUBufferUsage.STORAGE, marks);
      this.write(`colour ${i}`, GPUBufferUsage.VERTEX, Float32Array.from(colour));
    });
    if (scene.palette !== this.uploaded?.palette)
      this.writeImage('palette', 'rgba8unorm', [PALETTE_SIZE, 1], scene.palette);
    if (scene.land !== this.uploaded?.land) {
      const { shape, cells } = scene.land ?? NO_LAND;
      this.writeImage('land', 'r8unorm', shape, cells);
    }
    this.uploaded = scene;
  }

  private viewUniforms({ plane }: Scene, view: Projection): Float32Array {
    const uniforms = new Float32Array(VIEW_FLOATS);
    uniforms.set([...view.matrix, ...LAND, view.width, view.height, plane.halfWidth, plane.halfHeight]);
    uniforms.set([view.pixelsPerUnit, this.canvas.width / view.width, Number(view.mode === 'surface'), MARK_LIFT], 24);
    return uniforms;
  }

  private attachments(): GPURenderPassDescriptor {
    const scratch = (name: string, format: GPUTextureFormat): GPUTextureView =>
      this.texture(name, [this.canvas.width, this.canvas.height], {
        format,
        sampleCount: this.sampleCount,
        usage: GPUTextureUsage.RENDER_ATTACHMENT,
      }).createView();
    const screen = this.context.getCurrentTexture().createView();
    const target =
      this.sampleCount > 1 ? { view: scratch('samples', this.format), resolveTarget: screen } : { view: screen };
    return {
      colorAttachments: [{ ...target, clearValue: [...BACKGROUND], loadOp: 'clear', storeOp: 'store' }],
      depthStencilAttachment: {
        view: scratch('depth', DEPTH_FORMAT),
        depthClearValue: 1,
        depthLoadOp: 'clear',
        depthStoreOp: 'discard',
      },
    };
  }

  private drawField(pass: GPURenderPassEncoder, scene: Scene): void {
    const images = ['palette', 'land'].map((name) => found(this.textures, name).createView());
    this.bind(pass, this.fieldPipeline, [
      this.device.createSampler({ magFilter: 'linear', minFilter: 'linear' }),
      ...images,
    ]);
    pass.setVertexBuffer(0, found(this.buffers, 'vertices'));
    pass.setIndexBuffer(found(this.buffers, 'triangles'), 'uint32');
    pass.drawIndexed(scene.triangles.length);
  }

  private drawMarks(pass: GPURenderPassEncoder, scene: Scene): void {
    for (const [i, { marks }] of scene.layers.entries()) {
      if (marks.length === 0) continue;
      this.bind(pass, this.markPipeline, [{ buffer: found(this.buffers, `marks ${i}`) }]);
      pass.setVertexBuffer(0, found(this.buffers, `colour ${i}`));
      pass.draw((6 * marks.length) / MARK_SIZE);
    }
  }

  private bind(pass: GPURenderPassEncoder, pipeline: GPURenderPipeline, others: GPUBindingResource[]): void {
    const resources = [{ buffer: found(this.buffers, 'view') }, ...others];
    const entries = resources.map((resource, binding) => ({ binding, resource }));
    pass.setPipeline(pipeline);
    pass.setBindGroup(0, this.device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }));
  }

  /** Buffers grow with room to spare, because the node count changes at every step. */
  private write(name: string, usage: number, data: Float32Array | Uint32Array): void {
    let buffer = this.buffers.get(name);
    if (!buffer || buffer.size < data.byteLength) {
      buffer?.destroy();
      const size = 256 * Math.ceil((1.5 * data.byteLength + 1) / 256);
      buffer = this.device.createBuffer({ label: name, size, usage: usage | GPUBufferUsage.COPY_DST });
      this.buffers.set(name, buffer);
    }
    this.device.queue.writeBuffer(buffer, 0, data.buffer, data.byteOffset, data.byteLength);
  }

  private writeImage(name: string, format: GPUTextureFormat, size: readonly [number, number], data: Uint8Array): void {
    const usage = GPUTextureUsage.TEXTURE_BINDING | GPUTextureUsage.COPY_DST;
    const texture = this.texture(name, size, { format, usage });
    const layout = { offset: data.byteOffset, bytesPerRow: data.length / size[1] };
    this.device.queue.writeTexture({ texture }, data.buffer, layout, [...size]);
  }

  private texture(name: string, size: readonly [number, number], rest: Omit<GPUTextureDescriptor, 'size'>): GPUTexture {
    const old = this.textures.get(name);
    if (old?.width === size[0] && old.height === size[1]) return old;
    old?.destroy();
    const texture = this.device.createTexture({ label: name, size: [...size], ...rest });
    this.textures.set(name, texture);
    return texture;
  }
}

function found<T>(resources: ReadonlyMap<string, T>, name: string): T {
  const resource = resources.get(name);
  if (!resource) throw new Error(`"${name}" was drawn before it was uploaded.`);
  return resource;
}
