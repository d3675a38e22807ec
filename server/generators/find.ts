// Tells generators from other scripts by their text, because loading a script would run it.
import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { SourceError } from '../../data/errors.ts';
import { isClutter } from '../site-folder/clutter.ts';
import { GENERATORS_FOLDER, type GeneratorCode, type LoadOptions } from './generator.ts';

const SCRIPT = /\.[cm]?[jt]s$/;
const LEFT_ALONE = /^_|\.(d|test|spec)\.\w+$/;
const COMMENT_LINES = /^[ \t]*(\/\/.*|\/\*[^]*?\*\/)/gm;
const EXPORTS =
  /\bexport\s*(=|default\b|\{[^}]*\b(default|generate)\b|(const|(async\s+)?function)\s+generate\b)|\bmodule\.exports\b|\bexports\.(default|generate)\b/;
const GENERATE = /\bgenerate\b/;
const SETTINGS = /\b(watchPatterns|runOn)\b/;

const NO_GENERATOR =
  'This file does not export {name, watchPatterns, runOn, generate} by default. If it is not a generator, begin its name with "_".';

interface Script {
  file: string;
  line: number;
  /** Without the lines that are comments. */
  text: string;
}

interface Found {
  /** In order of their files. `isImported` is set if another file of the folder imports this one. */
  codes: { code: GeneratorCode; isImported: boolean }[];
  mistakes: unknown[];
}

/** Compiles the files of `generators/` that look like generators, and runs none. */
export async function findGenerators(root: string, { isAskedFor, report }: LoadOptions): Promise<Found> {
  const found: Found = { codes: [], mistakes: [] };
  const scripts = await readScripts(root);

  const compiled: GeneratorCode[] = [];
  for (const { file, line, text } of scripts.filter((script) => EXPORTS.test(script.text))) {
    const { bundleGenerator } = await import('./bundle.ts');
    try {
      compiled.push({ file, line, ...(await bundleGenerator(root, file)) });
    } catch (error) {
      if (isAskedFor || SETTINGS.test(text)) found.mistakes.push(error);
    }
  }

  for (const { file, line, text } of scripts) {
    const code = compiled.find((each) => each.file === file);
    const isImported = compiled.some((other) => other !== code && other.sources.includes(file));
    if (code && (SETTINGS.test(code.bundle) || (isAskedFor && GENERATE.test(code.bundle)))) {
      found.codes.push({ code, isImported });
    } else if (isAskedFor && !isImported && (code || !EXPORTS.test(text))) {
      if (code || SETTINGS.test(text)) found.mistakes.push(new SourceError(file, line, NO_GENERATOR));
      else report.info(`${file} is skipped, since it exports no generator.`);
    }
  }
  return found;
}

async function readScripts(root: string): Promise<Script[]> {
  const scripts: Script[] = [];
  for (const name of (await readdir(join(root, GENERATORS_FOLDER)).catch(() => [])).sort()) {
    const file = `${GENERATORS_FOLDER}/${name}`;
    if (!SCRIPT.test(name) || LEFT_ALONE.test(name) || isClutter(file)) continue;
    const source = await readFile(join(root, file), 'utf8').catch(() => '');
    const text = source.replace(COMMENT_LINES, (comment) => comment.replace(/./g, ''));
    scripts.push({ file, text, line: text.slice(0, Math.max(text.search(GENERATE), 0)).split('\n').length });
  }
  return scripts;
}
