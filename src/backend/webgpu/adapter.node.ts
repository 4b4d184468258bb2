import { existsSync, readdirSync, realpathSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import process from 'node:process';

const SWIFTSHADER = 'vk_swiftshader_icd.json';
const BROWSER_DIRECTORIES = [
  '/usr/lib/chromium',
  '/usr/lib/chromium-browser',
  '/usr/lib64/chromium-browser',
  '/opt/google/chrome',
  '/opt/microsoft/msedge',
];
const GPU_DEVICE_FILES = /^(dri|dxg|nvidia\d+|mali\d+|kgsl.*)$/;

/** Dawn's objects die with the instance that made them, so it is kept for as long as they are. */
const instances = new WeakMap<object, GPU>();

/** False only where there is surely no GPU. Loading the Vulkan drivers to find that out takes 0.2 s and is noisy. */
export function mayHaveHardware(): boolean {
  if (process.platform !== 'linux' || driverIsChosen()) return true;
  const files = entriesOf('/dev');
  return files.length === 0 || files.some((name: string): boolean => GPU_DEVICE_FILES.test(name));
}

/** Mesa prints an error for every driver it loads unless this variable is set. */
export function quietMesa(): void {
  if (process.platform === 'linux') process.env.XDG_RUNTIME_DIR ??= tmpdir();
}

/** An adapter from the optional `webgpu` package: the system's, or else a browser's SwiftShader if that is wanted. */
export async function requestDawnAdapter(
  options: GPURequestAdapterOptions,
  software: boolean,
): Promise<GPUAdapter | null> {
  // Named by a variable, so that bundlers for the browser leave the native addon alone.
  const name = 'webgpu';
  const dawn: { create(flags: string[]): GPU } = await import(/* @vite-ignore */ /* webpackIgnore: true */ name);
  const request = async (): Promise<GPUAdapter | null> => {
    const instance = dawn.create([]);
    const adapter = await instance.requestAdapter(options);
    if (adapter) instances.set(adapter, instance);
    return adapter;
  };

  const swiftShader = software && !driverIsChosen() ? findSwiftShader() : undefined;
  if (swiftShader === undefined) return request();
  return (mayHaveHardware() ? await request() : null) ?? withDriver(swiftShader, request);
}

/** Runs `action` when the process ends. Returns the function that cancels it. */
export function atExit(action: () => void): () => void {
  process.once('exit', action);
  return (): void => void process.off('exit', action);
}

function driverIsChosen(): boolean {
  return Boolean(process.env.VK_ICD_FILENAMES || process.env.VK_DRIVER_FILES);
}

async function withDriver<T>(manifest: string, work: () => Promise<T>): Promise<T> {
  process.env.VK_ICD_FILENAMES = manifest;
  try {
    return await work();
  } finally {
    delete process.env.VK_ICD_FILENAMES;
  }
}

function findSwiftShader(): string | undefined {
  const { CHROME_BIN, PLAYWRIGHT_BROWSERS_PATH } = process.env;
  const chosen = CHROME_BIN && existsSync(CHROME_BIN) ? [dirname(realpathSync(CHROME_BIN))] : [];
  const playwright = PLAYWRIGHT_BROWSERS_PATH ?? join(homedir(), '.cache', 'ms-playwright');
  return [...chosen, ...BROWSER_DIRECTORIES, ...pathsIn(playwright).flatMap(pathsIn)]
    .map((directory: string): string => join(directory, SWIFTSHADER))
    .find((path: string): boolean => existsSync(path));
}

function pathsIn(directory: string): string[] {
  return entriesOf(directory).map((name: string): string => join(directory, name));
}

function entriesOf(directory: string): string[] {
  try {
    return readdirSync(directory);
  } catch {
    return [];
  }
}
