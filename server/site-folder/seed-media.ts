// Seed data names a file of `data/media/` by its path. Such a file enters the media library with the first record that
// names it, and the others stay unpublished.
import { unescape } from 'node:querystring';
import * as z from 'zod';
import type { Collection } from '../../data/collections/definition.ts';
import { fieldTypeOf } from '../../data/collections/fields/registry.ts';
import { mapValues } from '../../data/collections/fields/walk.ts';
import { AppError, SourceError } from '../../data/errors.ts';
import { isJsonObject, type Json } from '../../data/json.ts';
import { limitError } from '../../data/limits.ts';
import type { Details } from '../../data/media/record.ts';
import type { Write } from '../../data/store/contract.ts';
import { didYouMean } from '../../data/text/suggest.ts';
import { sha256Of } from '../sites/folder-files.ts';
import type { Planning } from './edit-context.ts';
import { parseShapedFile } from './json-files.ts';
import { readBytes, SEED_MEDIA } from './manifest.ts';

export interface SeedMedia {
  /** The record, with the library's ids and addresses in place of the paths in its file fields and its markup. */
  resolve: (collection: Collection, body: Json) => Promise<Json>;
  /** Adds the files that have been resolved to the library. */
  readonly writes: Write[];
}

const DETAILS_FILE = `${SEED_MEDIA}details.json`;
/** A path at the start of an HTML attribute's address, or of a Markdown link's. */
const PATH_IN_MARKUP = /(?<=\s(?:src|href|poster)=["']|\]\()data\/media\/[^\s"'()?#]+/g;

const fraction = z.number().min(0).max(1);
const detailsSchema = z.record(
  z.string(),
  z.strictObject({
    alt: z.string().optional(),
    caption: z.string().optional(),
    focus: z.strictObject({ x: fraction, y: fraction }).optional(),
  }),
);

export function createSeedMedia(planning: Planning): SeedMedia {
  const { site, config, uploads, open, isDryRun, warn } = planning;
  const paths = new Set(planning.seedMedia);
  const ids = new Map<string, string>();
  const writes: Write[] = [];
  let details: Promise<Partial<Record<string, Details>>> | undefined;

  async function readDetails(): Promise<Record<string, Details>> {
    if (!paths.has(DETAILS_FILE)) return {};
    const byName = await parseShapedFile(
      detailsSchema,
      await readBytes(planning, DETAILS_FILE),
      DETAILS_FILE,
    );
    for (const name of Object.keys(byName))
      if (!paths.has(SEED_MEDIA + name)) warn(`${DETAILS_FILE}: There is no file "${name}" beside it.`);
    return byName;
  }

  async function upload(path: string): Promise<string> {
    const own = (await (details ??= readDetails()))[path.slice(SEED_MEDIA.length)] ?? {};
    const content = await open(path);
    if (content.size > config.limits.uploadBytes)
      throw new SourceError(
        path,
        undefined,
        limitError(413, 'The file', 'uploadBytes', config.limits).message,
      );
    if (isDryRun) return sha256Of(path).slice(0, 24);
    const file = await site.media.stage(
      { name: path, type: '', bytes: content.stream(), removeLocation: true },
      own,
    );
    uploads.media.push(file);
    writes.push(file.write);
    return file.id;
  }

  return {
    writes,
    async resolve(collection, body) {
      const named = new Set<string>();
      replacePaths(collection, body, (path, isMarkup) => {
        if (paths.has(path)) named.add(path);
        else if (isMarkup)
          warn(`${path}: The seed data of "${collection.name}" links to this file, which does not exist.`);
        else throw new AppError(400, `There is no file ${path}.${didYouMean(path, paths)}`);
        return undefined;
      });
      for (const path of named) if (!ids.has(path)) ids.set(path, await upload(path));
      return replacePaths(collection, body, (path) => ids.get(path));
    },
  };
}

/** A path for which `idOf` gives nothing stays as it is. */
function replacePaths(
  { fields }: Collection,
  body: Json,
  idOf: (path: string, isMarkup: boolean) => string | undefined,
): Json {
  const inFileField = (text: string): string =>
    (text.startsWith(SEED_MEDIA) ? idOf(text.normalize(), false) : undefined) ?? text;
  const inMarkup = (text: string): string =>
    text.replace(PATH_IN_MARKUP, (path) => {
      const id = idOf(unescape(path).normalize(), true);
      return id === undefined ? path : `/media/${id}`;
    });

  if (!isJsonObject(body)) return body;
  return mapValues(fields, body, (value, { field }) => {
    const { references, markup } = fieldTypeOf(field);
    const replace = references === 'files' ? inFileField : markup && inMarkup;
    if (!replace) return value;
    const inItem = (item: Json): Json => (typeof item === 'string' ? replace(item) : item);
    return Array.isArray(value) ? value.map(inItem) : inItem(value);
  });
}
