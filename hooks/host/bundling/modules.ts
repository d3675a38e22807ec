import type { Loader, OnLoadResult } from 'esbuild';
import { messageOf, SourceError } from '../../../data/errors.ts';
import { decodeText, parseJsonFile } from '../../../data/text/decode.ts';
import { captureOf, COLLECTION_HANDLERS, JOB_HANDLERS } from '../../protocol/handler-names.ts';
import { PACKAGES_FILE } from './packages-file.ts';

/** Node has it, but only the browser's types describe it. */
declare const WebAssembly: { Module: new (bytes: Uint8Array) => unknown };

/** The scripts that run without being imported, unless `findEntries` leaves one out. */
export const IS_LOADED = /^hooks\/(collections\/|jobs\/)?[^/]+(?<!\.d)\.[cm]?[jt]s$/;

/** Keeps a file out of the source map, which for a few large packages would fill the hook process's heap. */
const UNMAPPED = `\n//# sourceMappingURL=data:application/json;base64,${btoa('{"version":3,"sources":[""],"mappings":"AAAA"}')}`;

export function loaderOf(path: string): Loader {
  if (/\.[cm]?[jt]s$/.test(path)) return path.endsWith('ts') ? 'ts' : 'js';
  return path.endsWith('.json') ? 'json' : 'text';
}

/** What importing a file below hooks/ gives. */
export async function moduleOf(path: string, bytes: Buffer): Promise<OnLoadResult> {
  if (path.endsWith('.wasm')) return wasmModuleOf(path, bytes);
  if (path.endsWith('.json'))
    return { contents: JSON.stringify(await parseJsonFile(bytes, path)), loader: 'json' };
  const text = decodeText(bytes, path);
  if (path === PACKAGES_FILE) return { contents: text + UNMAPPED, loader: 'js' };
  return { contents: text + namedHandlersOf(path, text), loader: loaderOf(path) };
}

/** The compiled module. Its exports can also be imported by name, from an instance made on first use. */
export function wasmModuleOf(path: string, bytes: Buffer): OnLoadResult {
  try {
    new WebAssembly.Module(bytes);
  } catch (error) {
    throw new SourceError(path, undefined, `This is not WebAssembly: ${messageOf(error)}.`);
  }
  return {
    contents: `
      const compiled = new WebAssembly.Module(Buffer.from("${bytes.toString('base64')}", "base64"));
      let instance;
      for (const { name } of WebAssembly.Module.exports(compiled)) {
        Object.defineProperty(compiled, name, {
          get: () => (instance ??= new WebAssembly.Instance(compiled)).exports[name],
        });
      }
      module.exports = compiled;`,
  };
}

/** A last line, which hands over the functions that restdb.io finds by name. */
function namedHandlersOf(path: string, text: string): string {
  const [, folder] = IS_LOADED.exec(path) ?? [];
  if (folder === undefined) return '';
  const [, cron] = /^\s*\/\/\s*cron:\s*(.*\S)/i.exec(text) ?? [];
  const handlers =
    folder === 'jobs/'
      ? `{...${captureOf(JOB_HANDLERS)}, cron: ${JSON.stringify(cron ?? null)}}`
      : captureOf(COLLECTION_HANDLERS);
  return `\n;__pagehook.named(${JSON.stringify(path)}, ${handlers});`;
}
