// What a static site's folder says outside its Markdown files: which generator built it, and with what defaults.
import { posix } from 'node:path';
import picomatch from 'picomatch';
import { SourceError } from '../../../data/errors.ts';
import { MARKDOWN } from '../file-types.ts';
import { fieldsOf, isYes, listOf, textOf, type Fields } from '../text.ts';
import type { Upload } from '../upload.ts';
import { parseSettings, splitFile, withLowerCaseKeys } from './front-matter.ts';

export interface Layout {
  generator: 'jekyll' | 'hugo' | 'other';
  config: Fields;
  /** The old site's address, or an empty string. */
  url: string;
  /** What the site says of its authors, by the key that front matter names them with, in lower case. */
  authors: Fields;
  /** The path of a file below the folder of content, or undefined if it is not content. */
  contentPathOf: (file: string) => string | undefined;
  /** The settings that a file inherits. */
  defaultsOf: (file: string) => Promise<Fields>;
  /** Why nothing in a file's folder is public, if that is so. */
  whyWithheld: (file: string) => string | undefined;
}

export const POSTS_FOLDER = /^(_?posts?|_?drafts?|blog|articles?|news)$/i;

const JEKYLL_CONFIG = /^_config\.(ya?ml|toml)$/;
const HUGO_CONFIG = /^(config\/_default\/)?(hugo|config)\.(toml|ya?ml|json)$/;
const NOT_CONTENT =
  /^(_site|_includes|_layouts|_data|_sass|_plugins|vendor|themes|archetypes|layouts|resources|public|static|dist)\//;

export async function readLayout(upload: Upload): Promise<Layout> {
  const files = [...upload.files.keys()];
  const read = async (file: string | undefined): Promise<Fields> =>
    file && upload.files.has(file)
      ? parseSettings(await upload.readText(file), posix.extname(file).slice(1), file)
      : {};
  const jekyllConfig = files.find((file) => JEKYLL_CONFIG.test(file));
  const hugoConfig = files.find((file) => HUGO_CONFIG.test(file));
  const config = await read(jekyllConfig ?? hugoConfig);
  const hasFolder = (pattern: RegExp): boolean => files.some((file) => pattern.test(`${upload.top}/${file}`));
  const isHugo = hugoConfig !== undefined || hasFolder(/\/_index\.md$/);
  const generator =
    jekyllConfig || hasFolder(/(^|\/)_(posts|drafts)\//) ? 'jekyll' : isHugo ? 'hugo' : 'other';

  const holdsMarkdown = (folder: string): boolean =>
    files.some((file) => file.startsWith(folder) && MARKDOWN.test(file));
  const roots =
    generator === 'jekyll' ? [] : [`${textOf(config.contentdir) || 'content'}/`, 'src/content/', 'src/'];
  const root = roots.find(holdsMarkdown) ?? '';
  // A folder that was given by itself, such as `_drafts`, still means what its name says.
  const isWholeSite =
    root !== '' || !!(jekyllConfig ?? hugoConfig) || files.some((file) => /^_?posts\//.test(file));
  const prefix = !isWholeSite && POSTS_FOLDER.test(upload.top) ? `${upload.top}/` : '';
  const excluded = listOf(config.exclude).flatMap((path) => textOf(path).replace(/^\/|\/$/g, '') || []);
  const isExcluded = picomatch(excluded.flatMap((path) => [path, `${path}/**`]));

  const byFolder = new Map<string, Fields>();
  /** Eleventy's directory data files and Hugo's `cascade`, of a folder and all those above it. */
  async function inheritedIn(folder: string): Promise<Fields> {
    let settings = byFolder.get(folder);
    if (settings) return settings;
    const name = posix.join(folder, folder === '.' ? upload.top : posix.basename(folder));
    const index = posix.join(folder, '_index.md');
    const { cascade } =
      (upload.files.has(index) && splitFile(await upload.readText(index), index).settings) || {};
    settings = {
      ...(folder === '.' ? cascaded(config.cascade) : await inheritedIn(posix.dirname(folder))),
      ...cascaded(cascade),
      ...(await read(`${name}.json`)),
      ...(await read(`${name}.11tydata.json`)),
    };
    byFolder.set(folder, settings);
    return settings;
  }

  function jekyllDefaultsOf(file: string): Fields {
    const type = /(?:^|\/)_([^/]+)\//.exec(file)?.[1] ?? 'pages';
    const applying = listOf(config.defaults)
      .map(fieldsOf)
      .filter(({ scope }) => {
        const path = textOf(fieldsOf(scope).path).replace(/^\.?\/?|\/$/g, '');
        const isBelow = path === '' || picomatch.isMatch(file, [path, `${path}/**`]);
        return isBelow && (fieldsOf(scope).type ?? type) === type;
      });
    return Object.assign({}, ...applying.map(({ values }) => withLowerCaseKeys(values))) as Fields;
  }

  // A file that is a list, or is damaged, costs only the authors' full names.
  const authors = await read(files.find((file) => /^_?data\/authors\.(ya?ml|json|toml)$/.test(file))).catch(
    (error: unknown) => {
      if (!(error instanceof SourceError)) throw error;
    },
  );

  return {
    generator,
    config,
    authors: { ...withLowerCaseKeys(config.authors), ...authors },
    url:
      generator === 'jekyll'
        ? textOf(config.url).replace(/\/$/, '') + textOf(config.baseurl)
        : textOf(config.baseurl),
    contentPathOf: (file) =>
      file.startsWith(root) && !NOT_CONTENT.test(file) && !/(^|\/)_(includes|layouts|data)\//.test(file)
        ? prefix + file.slice(root.length)
        : undefined,
    defaultsOf: async (file) => ({ ...jekyllDefaultsOf(file), ...(await inheritedIn(posix.dirname(file))) }),
    whyWithheld(file) {
      const isInBundle =
        !/(^|\/)index\.[^/]+$/.test(file) &&
        posix.dirname(file.slice(root.length)) !== '.' &&
        upload.files.has(posix.join(posix.dirname(file), 'index.md'));
      if (generator === 'hugo' && isInBundle) return "a part of another page's bundle";
      if (generator !== 'jekyll') return undefined;
      if (isExcluded(file)) return 'excluded in the settings';
      const hidden = file.split('/').filter((name) => name.startsWith('_') && !/^_(posts|pages)$/.test(name));
      const isOutput = (name: string): boolean =>
        isYes(fieldsOf(fieldsOf(config.collections)[name.slice(1)]).output) ||
        listOf(config.include).includes(name);
      return hidden.every(isOutput) ? undefined : 'in a place that Jekyll does not publish';
    },
  };
}

/** A cascade may be a list, each with a target. All are applied, which can withhold too much but never too little. */
function cascaded(cascade: unknown): Fields {
  const all = listOf(cascade).map(withLowerCaseKeys);
  const draft = all.some((settings) => isYes(settings.draft));
  const { _target, target, ...settings } = Object.assign({}, ...all) as Fields;
  return { ...settings, ...(draft && { draft }) };
}
