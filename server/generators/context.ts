import { isAbsolute, relative, resolve, sep } from 'node:path';
import type { GeneratorInput, Outputs } from './generator.ts';

/** Calls a generator with its context. What it writes is collected, so that one that fails writes nothing. */
export async function collectOutputs(
  generator: Pick<Pagehook.Generator, 'generate'>,
  { cwd, trigger, site }: GeneratorInput,
): Promise<Outputs> {
  const outputs: Outputs = new Map();
  function write(path: unknown, content: unknown): void {
    const inside = typeof path === 'string' ? pathFrom(cwd, resolve(cwd, path)) : '';
    if (inside === '' || isOutside(inside)) {
      throw new Error(`write() takes the path of a file inside the site folder, not "${String(path)}".`);
    }
    if (typeof content !== 'string' && !(content instanceof Uint8Array)) {
      throw new Error(`write() takes text or bytes as the content of ${inside}, not ${typeof content}.`);
    }
    outputs.set(inside, content);
  }

  // A broken hook fails only the generators that read its routes, and not the one that writes what it imports.
  const context = { cwd, trigger, write };
  for (const [name, part] of Object.entries(site)) {
    Object.defineProperty(context, name, {
      enumerable: true,
      get() {
        if ('value' in part) return part.value;
        throw new Error(`The site's ${name} cannot be read. ${part.mistake}`);
      },
    });
  }
  await generator.generate(context as Pagehook.GeneratorContext);
  return outputs;
}

/** A relative path, with forward slashes on every system. */
export function pathFrom(root: string, location: string): string {
  return relative(root, location).split(sep).join('/');
}

/** Takes the result of `pathFrom`, which is absolute for another drive on Windows. */
export function isOutside(path: string): boolean {
  return /^\.\.(\/|$)/.test(path) || isAbsolute(path);
}
