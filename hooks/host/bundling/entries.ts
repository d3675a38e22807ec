// Which files run when the code loads. Without a package.json, every script at the top of hooks/ does. A project that has
// one also keeps tests, tools and browser scripts there, and those must not stop it.
import { posix } from 'node:path';
import { COLLECTION_HANDLERS, JOB_HANDLERS } from '../../protocol/handler-names.ts';
import type { Warning } from '../../protocol/messages.ts';
import { IS_LOADED, loaderOf } from './modules.ts';
import { findSource, pathFrom, PROJECT_FILE, readProject, type Sources } from './project.ts';

export interface Entries {
  /** In the order in which they run. */
  files: string[];
  /** Those of `files` that may not be hooks at all. One that fails to load is left out, and does not stop the rest. */
  doubtful: string[];
  /** Tests and tools, which run only if they are imported. */
  skipped: string[];
  warnings: Warning[];
}

const USES_HOOK_API = new RegExp(
  [
    /\b(Cloud|Nimbu)\s*[.[]|=\s*(Cloud|Nimbu)\b/.source,
    /['"](pagehook|openworkflow|cloudflare:workers|codehooks-js|codehooks-crudlify[\w-]*)['"]/.source,
    `\\b(${[...COLLECTION_HANDLERS, ...JOB_HANDLERS].join('|')})\\b`,
  ].join('|'),
);
const TOOL_NAME = /(^|[._-])(tests?|spec)[._-]|\.config\./;
const TOOL_CODE = /^#!|\bprocess\.(exit|argv)\b/;

export async function findEntries(sources: Sources): Promise<Entries> {
  const scripts = [...sources.keys()].filter((path) => IS_LOADED.test(path)).sort();
  // A package.json that does not parse names no entry point, and only matters to the code that reads it.
  const project = await readProject(sources).catch(() => undefined);
  if (!project) return { files: scripts, doubtful: [], skipped: [], warnings: [] };

  // As in Node, `index` is the default.
  const main = findScript(sources, project.main) ?? findScript(sources, 'index');
  const entries: Entries = { files: [], doubtful: [], skipped: [], warnings: [] };
  for (const file of scripts) {
    const text = sources.get(file)?.toString() ?? '';
    const isHook = file === main || USES_HOOK_API.test(text);
    const isTool = file !== main && (TOOL_NAME.test(posix.basename(file)) || TOOL_CODE.test(text));
    entries[isTool && !isHook ? 'skipped' : 'files'].push(file);
    // Without an entry point, the scripts at the top are the program.
    if (isTool ? isHook : !isHook && main !== undefined) entries.doubtful.push(file);
    if (isHook && main !== undefined && file !== main && TOOL_NAME.test(posix.basename(file))) {
      const message = `This file runs beside ${main}, since it uses the hook API. If it is only a test, move it to a subfolder.`;
      entries.warnings.push({ file, message });
    }
  }

  if (main !== undefined && !runsAlready(main, entries)) {
    // Where the hooks are at the top, `main` may name a tool or a library that was never meant to run here.
    const hasHooks = entries.files.length > entries.doubtful.length;
    if (hasHooks && !USES_HOOK_API.test(sources.get(main)?.toString() ?? '')) entries.doubtful.push(main);
    entries.files.push(main);
  }
  if (entries.files.length === 0 && project.main !== undefined) {
    const message = `"main" names ${JSON.stringify(project.main)}, which is not a script below hooks/, so no code runs. Correct it, or build that file.`;
    entries.warnings.push({ file: PROJECT_FILE, message });
  }
  return entries;
}

function findScript(sources: Sources, name: unknown): string | undefined {
  const path = typeof name === 'string' ? findSource(sources, pathFrom(PROJECT_FILE, name)) : undefined;
  return path !== undefined && ['js', 'ts'].includes(loaderOf(path)) ? path : undefined;
}

/** `dist/index.js` beside `index.ts` is the same program, whose schedules must not be registered twice. */
function runsAlready(main: string, { files, doubtful }: Entries): boolean {
  const isBuilt = /^hooks\/(dist|build|out)\//.test(main);
  const isItsSource = (file: string): boolean =>
    posix.parse(file).name === posix.parse(main).name && !doubtful.includes(file);
  return files.includes(main) || (isBuilt && files.some(isItsSource));
}
