import { existsSync } from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod';
import { messageOf, SourceError } from '../../data/errors.ts';
import { isJsonObject } from '../../data/json.ts';
import { didYouMean } from '../../data/text/suggest.ts';
import { BUILT_IN_GENERATORS, CLIENT_FILE } from './built-in.ts';
import { findGenerators } from './find.ts';
import {
  DEFAULT_RUN_ON,
  type LoadOptions,
  SITE_PATTERNS,
  type GeneratorCode,
  type LoadedGenerator,
  type Supervision,
} from './generator.ts';
import { runInProcess } from './process.ts';

const LOAD_MS = 10_000;
const RUN_MS = 30_000;

const NAME = '"name" must be text, such as "icons".';
const PATTERNS = '"watchPatterns" must be a list of globs, such as ["pages/**"].';
const TRIGGERS = '"runOn" must be a list of "manual", "build", "watch" or "start".';
const TIMEOUT = '"timeoutMs" must be a whole number from 1 to 3600000.';

const definitionSchema = z.object(
  {
    generate: z.object(
      { isFunction: z.literal(true, '"generate" must be a function.') },
      '"generate" must be a function.',
    ),
    name: z.string(NAME).trim().min(1, NAME),
    watchPatterns: z.array(z.string(PATTERNS).regex(/[^!]/, PATTERNS), PATTERNS).optional(),
    runOn: z.array(z.enum(['manual', 'build', 'watch', 'start'], TRIGGERS), TRIGGERS).optional(),
    timeoutMs: z.int(TIMEOUT).min(1, TIMEOUT).max(3_600_000, TIMEOUT).default(RUN_MS),
  },
  'A generator exports {name, watchPatterns, runOn, generate} by default, or a function that returns that.',
);

interface Loaded {
  /** The site's own in order of their files, and then the built-in ones. */
  generators: LoadedGenerator[];
  /** How many could not be loaded. Each has been reported. */
  broken: number;
  /** The files in which a mistake kept a generator from loading. */
  brokenSources: string[];
}

export async function loadGenerators(root: string, options: LoadOptions): Promise<Loaded> {
  const { codes, mistakes } = await findGenerators(root, options);
  const brokenSources: string[] = [];
  const loaded = await Promise.all(
    codes.map(({ code, isImported }) =>
      load(root, code, isImported, options).catch((error: unknown) => {
        // A mistake in a helper is reported for the generator that imports it.
        if (!isImported) mistakes.push(error);
        brokenSources.push(...code.sources);
        return undefined;
      }),
    ),
  );

  const byName = new Map<string, Required<LoadedGenerator>>();
  for (const generator of loaded.filter((each) => each !== undefined)) {
    const { name, code } = generator;
    const twin = byName.get(name)?.code.file;
    if (twin === undefined) byName.set(name, generator);
    else
      mistakes.push(new SourceError(code.file, code.line, `${twin} has the name "${name}" too. Rename one.`));
  }
  const messages = new Set(mistakes.map(messageOf));
  if (!options.signal.aborted) for (const message of messages) options.report.error(message);
  for (const mistake of mistakes) if (mistake instanceof SourceError) brokenSources.push(mistake.file);

  const wantsBuiltIn = options.isAskedFor || byName.size > 0 || existsSync(join(root, CLIENT_FILE));
  const builtIn = BUILT_IN_GENERATORS.filter(({ name }) => wantsBuiltIn && !byName.has(name));
  return { generators: [...byName.values(), ...builtIn], broken: messages.size, brokenSources };
}

/** A file that another imports is a helper, unless it exports a generator itself, and not a function that makes one. */
async function load(
  root: string,
  code: GeneratorCode,
  isImported: boolean,
  { signal }: Supervision,
): Promise<Required<LoadedGenerator> | undefined> {
  // What the file prints as it loads is shown when it runs.
  const ignore = (): void => undefined;
  const report = { info: ignore, warn: ignore, error: ignore };
  const { definition, isFactory } = await runInProcess(code, { root, timeoutMs: LOAD_MS, report, signal });
  if (isImported && isFactory) return undefined;

  const { data, error } = definitionSchema.safeParse(definition);
  const mistake = misspelledSetting(definition) ?? error?.issues[0]?.message;
  if (!data || mistake) throw new SourceError(code.file, code.line, mistake ?? '');
  const { name, watchPatterns = SITE_PATTERNS, runOn = DEFAULT_RUN_ON, timeoutMs } = data;
  return {
    name,
    watchPatterns,
    runOn,
    code,
    run: async (input, supervision) =>
      (await runInProcess(code, { root, input, timeoutMs, ...supervision })).outputs,
  };
}

/** A generator may have keys of its own, but a slip in one of ours would otherwise go unnoticed. */
function misspelledSetting(definition: unknown): string | undefined {
  const keys = isJsonObject(definition) ? Object.keys(definition) : [];
  const missing = ['watchPatterns', 'runOn', 'generate'].filter((key) => !keys.includes(key));
  const slip = keys.find((key) => didYouMean(key, missing));
  return slip && `A generator has no setting "${slip}".${didYouMean(slip, missing)}`;
}
