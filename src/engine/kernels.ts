import { instantiate } from "@assemblyscript/loader";
import { EngineError } from "../errors.ts";
import { PAGE_BYTES } from "./arena.ts";
import { MODULE_BASE64 } from "./generated/module.ts";
import type { Kernels } from "./routine.ts";

/** The import `env.memory`, up to the byte that holds its flags. */
const MEMORY_IMPORT = "\x03env\x06memory\x02";
const HAS_MAXIMUM = 1;

const modules = new Map<boolean, Promise<WebAssembly.Module>>();

async function compile(shared: boolean): Promise<WebAssembly.Module> {
  const text = atob(MODULE_BASE64);
  const binary = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) binary[index] = text.charCodeAt(index);
  // The kernels use no atomics, so the module for unshared memory differs in this one flag.
  if (!shared) binary[text.indexOf(MEMORY_IMPORT) + MEMORY_IMPORT.length] = HAS_MAXIMUM;
  try {
    return await WebAssembly.compile(binary);
  } catch (cause) {
    throw new EngineError(`This runtime refused the kernels, which need WebAssembly with SIMD: ${cause}`, { cause });
  }
}

export function loadModule(shared: boolean): Promise<WebAssembly.Module> {
  const module = modules.get(shared) ?? compile(shared);
  modules.set(shared, module);
  return module;
}

export function allocateMemory(bytes: number, shared: boolean): WebAssembly.Memory {
  const pages = Math.ceil(bytes / PAGE_BYTES);
  try {
    return new WebAssembly.Memory({ initial: pages, maximum: pages, shared });
  } catch (cause) {
    throw new EngineError(`The runtime refused ${bytes} bytes of memory. Use fewer cells or f32.`, { cause });
  }
}

export async function instantiateKernels(memory: WebAssembly.Memory, shared: boolean): Promise<Kernels> {
  const { exports } = await instantiate(await loadModule(shared), { env: { memory } });
  return exports as unknown as Kernels;
}
