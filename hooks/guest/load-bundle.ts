import { setImmediate as nextTurn } from 'node:timers/promises';
import { runInThisContext } from 'node:vm';
import type { Fields } from '../protocol/messages.ts';
import type { Bundle } from '../protocol/guest-calls.ts';
import { toWireError } from './errors.ts';
import type { Require } from './modules.ts';
import { BUNDLE_NAME } from './stack.ts';

export interface LoadedFile {
  file: string;
  exports: Fields;
  /** The top-level functions of a file whose handlers are found by name. */
  named: Fields | undefined;
}

/** The `__pagehook` object that a bundle receives. Bundles are stored, so members may be added but never changed. */
interface BundleApi {
  require: Require;
  files(files: [string, () => Promise<Fields>][]): void;
  named(file: string, functions: Fields): void;
}

interface Options {
  require: Require;
  onLoading: (file: string) => void;
  onLoaded: (file: LoadedFile) => void;
}

/** Runs a site's files in order. An error carries the file and line that it came from. */
export async function loadBundle({ code }: Bundle, { require, onLoading, onLoaded }: Options): Promise<void> {
  let files: Parameters<BundleApi['files']>[0] = [];
  const named = new Map<string, Fields>();
  const api: BundleApi = {
    require,
    files: (given) => (files = given),
    named: (file, functions) => named.set(file, functions),
  };
  const run = runInThisContext(`(async function (__pagehook, require) {\n${code}\n})`, {
    filename: BUNDLE_NAME,
    lineOffset: -1,
  }) as (api: BundleApi, require: Require) => Promise<void>;
  await run(api, require);

  for (const [file, load] of files) {
    onLoading(file);
    try {
      onLoaded({ file, exports: await load(), named: named.get(file) });
    } catch (thrown) {
      const { name, message, place = { file } } = toWireError(thrown);
      throw Object.assign(new Error(message), { name, place });
    }
  }
  // Some code registers its routes from a promise that it does not await.
  await nextTurn();
}
