// Error recovery: a push stops at its first mistake, so that file is replaced by a harmless one and the push repeated.
import { parse } from 'node:path';
import escapeRegExp from 'lodash/escapeRegExp.js';
import { SourceError } from '../../data/errors.ts';
import { isJsonObject } from '../../data/json.ts';
import { decodeText, parseJsonFile } from '../../data/text/decode.ts';
import { applyFolder } from '../site-folder/apply.ts';
import {
  collectionNameOf,
  isDefinitionPath,
  isSeedPath,
  readBytes,
  withFiles,
  type SiteFolder,
} from '../site-folder/manifest.ts';
import { storedKindOf } from '../site-folder/stored-documents.ts';
import { definitionPath, formatJson, SETTINGS_FILE } from '../sites/folder-files.ts';
import type { TemporarySite } from '../temporary-site.ts';
import { advice, invalidFile, type Finding } from './finding.ts';
import type { FolderOrigin } from './subject.ts';

interface Loaded {
  findings: Finding[];
  origin: FolderOrigin;
  /** The push's warnings. Undefined if the time ran out before a push succeeded. */
  warnings?: string[];
}

const PUSH = {
  kind: 'served',
  force: 'all',
  dryRun: false,
  principal: { by: 'check', via: 'server' },
} as const;
const ENV_NAME = /\benv(?:\.|\[["'])([A-Za-z_]\w*)/g;
const MADE_UP_SECRET = 'made-up-secret';

/** `unread` are the mistakes that were found as the folder was read. */
export async function loadFolder(
  { site, server }: TemporarySite,
  folder: SiteFolder,
  { unread, deadline }: { unread: readonly SourceError[]; deadline: number },
): Promise<Loaded> {
  const texts = await readTexts(folder);
  const findings: Finding[] = [];
  const unloaded = new Set<string>();
  const origin = { texts, unloaded };
  /** What is pushed in place of a file. Undefined leaves it out. */
  const replaced = new Map<string, string | undefined>();

  /** Returns false if the file is not in the push, so that nothing can be done about it. */
  function unload(file: string): boolean {
    const isPushed = file in withFiles(folder, replaced).hashes;
    // The stand-in may be refused too, as when its name clashes with another page's.
    replaced.set(file, unloaded.has(file) ? undefined : standInFor(file, texts.get(file) ?? ''));
    unloaded.add(file);
    const definition = definitionPath(collectionNameOf(file));
    if (isSeedPath(file) && !(definition in folder.hashes)) {
      replaced.set(definition, '{}');
      unloaded.add(definition);
    }
    return isPushed;
  }

  for (const error of [...unread, ...(await unparsedDocuments(texts))]) {
    findings.push(invalidFile(error));
    unload(error.file);
  }
  const withSecrets = unloaded.has(SETTINGS_FILE) ? undefined : await settingsWithSecrets(texts);
  let errorWithoutSecrets: SourceError | undefined;

  function explain(error: SourceError): Finding[] {
    const { file, line, reason } = error;
    const text = texts.get(file) ?? '';
    if (unloaded.has(file)) return [];
    if (errorWithoutSecrets && isCode(file) && dependsOnSecrets(error, errorWithoutSecrets, text)) {
      const message = `This file does not load without the site's secrets, so it was left out: ${reason}`;
      return [advice('needs-secrets', { file, line }, message)];
    }
    const imports = (other: string): boolean =>
      other.startsWith('hooks/') &&
      new RegExp(`["']\\.[\\w./-]*/${escapeRegExp(parse(other).name)}(\\.\\w+)?["']`).test(text);
    return isCode(file) && [...unloaded].some(imports) ? [] : [invalidFile(error)];
  }

  while (performance.now() < deadline) {
    try {
      const { warnings } = await applyFolder(server.parts, site, withFiles(folder, replaced), PUSH);
      return { findings, origin, warnings };
    } catch (error) {
      if (!(error instanceof SourceError)) throw error;
      const { file } = error;
      const isHook = file.startsWith('hooks/') && isCode(file) && !unloaded.has(file);
      // Unlike the push, this finds every syntax error in the file.
      const syntaxErrors = isHook ? await site.hooks.findProblems(file, texts.get(file) ?? '') : [];
      if (withSecrets && !errorWithoutSecrets && isCode(file) && syntaxErrors.length === 0) {
        errorWithoutSecrets = error;
        replaced.set(SETTINGS_FILE, withSecrets);
        continue;
      }
      findings.push(...(syntaxErrors.length > 0 ? syntaxErrors.map(invalidFile) : explain(error)));
      if (unload(file)) continue;
      // The error is in a file that the hooks bring in, such as a package.
      const hooks = Object.keys(folder.hashes).filter((path) => path.startsWith('hooks/'));
      if (!hooks.map(unload).includes(true)) throw error;
    }
  }
  return { findings, origin };
}

function isCode(file: string): boolean {
  return /^(hooks|pages)\/.*\.[cm]?[jt]s$/.test(file);
}

/** It keeps the file's name in use, so that what refers to it is not reported too. */
function standInFor(file: string, text: string): string | undefined {
  if (isDefinitionPath(file)) return '{ "form": {} }';
  if (file.startsWith('hooks/')) return file.endsWith('.json') ? '{}' : 'module.exports = {};';
  if (!file.startsWith('pages/')) return undefined;
  const name = /^name:.*\n/m.exec(/^---\r?\n[^]*?\n(?=---)/.exec(text)?.[0] ?? '')?.[0] ?? '';
  return `---\n${name}public: true\n---\n`;
}

async function readTexts(folder: SiteFolder): Promise<Map<string, string>> {
  const texts = new Map<string, string>();
  for (const path of Object.keys(folder.hashes).filter((each) => !/^(public|data\/media)\//.test(each))) {
    const bytes = await readBytes(folder, path);
    try {
      texts.set(path, decodeText(bytes, path));
    } catch {
      // The push reports a file that should be text and is not.
    }
  }
  return texts;
}

/** A push only warns of redirects or strings that are not JSON, and goes on without them. */
async function unparsedDocuments(texts: ReadonlyMap<string, string>): Promise<SourceError[]> {
  const errors: SourceError[] = [];
  for (const [file, text] of [...texts].filter(([path]) => storedKindOf(path))) {
    await parseJsonFile(Buffer.from(text), file).catch((error: unknown) => {
      if (!(error instanceof SourceError)) throw error;
      errors.push(error);
    });
  }
  return errors;
}

/** site.json with a made-up value for each environment variable that the code reads and the folder does not set. */
async function settingsWithSecrets(texts: ReadonlyMap<string, string>): Promise<string | undefined> {
  const settings = await parseJsonFile(Buffer.from(texts.get(SETTINGS_FILE) ?? '{}'), SETTINGS_FILE);
  if (!isJsonObject(settings)) return undefined;
  const given = isJsonObject(settings.env) ? settings.env : {};
  const names = [...texts]
    .filter(([file]) => isCode(file))
    .flatMap(([, text]) => [...text.matchAll(ENV_NAME)].map(([, name = '']) => name))
    .filter((name) => !Object.hasOwn(given, name));
  const env = { ...Object.fromEntries(names.map((name) => [name, MADE_UP_SECRET])), ...given };
  return names.length > 0 ? formatJson({ ...settings, env }) : undefined;
}

/** Whether code that fails with made-up secrets might load with the real ones. */
function dependsOnSecrets(error: SourceError, withoutSecrets: SourceError, text: string): boolean {
  const { file, line = 0, message } = error;
  const hasChanged = file === withoutSecrets.file && message !== withoutSecrets.message;
  return hasChanged || message.includes(MADE_UP_SECRET) || /\benv\b/.test(text.split('\n')[line - 1] ?? '');
}
