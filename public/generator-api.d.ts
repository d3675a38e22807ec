// The API of a site's generators, which run on the developer's machine.

declare namespace Pagehook {
  /**
   * What a file in `generators/` exports by default, or returns from the function that it exports.
   * @example
   * export default {
   *   name: 'page-list',
   *   watchPatterns: ['pages/**'],
   *   generate: ({ pages, write }) => write('pages.txt', pages.map((page) => page.path).join('\n')),
   * } satisfies Pagehook.Generator;
   */
  interface Generator {
    /** The names `types` and `client` replace the built-in generators. */
    name: string;
    /** Globs from the site folder. The default is the site's collections, pages, hooks and site.json. */
    watchPatterns?: readonly string[];
    /** The default is `['watch', 'manual', 'build']`. */
    runOn?: readonly GeneratorTrigger[];
    /** How long `generate` may take. The default is 30 seconds. */
    timeoutMs?: number;
    generate(context: GeneratorContext): unknown;
  }

  /**
   * `manual` and `build` both mean `pagehook generate`. Under `--watch`, `start` means once at the start, and `watch`
   * means at the start and after each change.
   */
  type GeneratorTrigger = 'manual' | 'build' | 'watch' | 'start';

  interface GeneratorContext extends SiteDescription {
    /** The site folder's absolute path, which is also the working directory. */
    cwd: string;
    /** Why the generator runs. After a change, `changedFile` is the last of `changedFiles`. */
    trigger: { type: GeneratorTrigger; changedFiles: ChangedFile[]; changedFile?: ChangedFile };
    /** Writes a file inside the site folder once `generate` has succeeded, unless the file already has this content. */
    write: (path: string, content: string | Uint8Array) => void;
  }

  interface ChangedFile {
    /** From the site folder, with forward slashes. */
    path: string;
    event: 'add' | 'change' | 'unlink';
  }

  /** The site as its folder describes it. Reading a part that has a mistake throws that mistake. */
  interface SiteDescription {
    readonly collections: CollectionDescription[];
    readonly pages: PageDescription[];
    readonly routes: RouteDescription[];
    readonly functions: (CodeDescription & { name: string; access: 'key' | 'member' | 'public' })[];
    /** Background jobs and cron handlers, each with its cron expressions. */
    readonly jobs: (CodeDescription & { name: string; schedules: string[] })[];
    readonly workflows: (CodeDescription & { name: string })[];
  }

  /** What `collections/NAME.json` holds, and its name. */
  interface CollectionDescription {
    name: string;
    fields: Record<string, FieldDescription>;
    label?: string;
    url?: string;
    single?: boolean;
    [setting: string]: unknown;
  }

  interface FieldDescription {
    type?: string;
    required?: boolean;
    many?: boolean;
    hidden?: boolean;
    options?: (string | number)[];
    collection?: string;
    [setting: string]: unknown;
  }

  interface PageDescription {
    name: string;
    /** Where it is served, such as `/about` or `/blog/:slug`. */
    path: string;
    /** Such as `pages/about.hbs`. */
    file: string;
    /** Its MIME type. */
    type: string;
    public: boolean;
  }

  interface RouteDescription extends CodeDescription {
    /** In capitals, or `*` for every method. */
    method: string;
    /** From the site's root, such as `/cloud/routes/notes/:id`. */
    path: string;
    /** The route was given as a regular expression, whose text is `path`. */
    isRegExp: boolean;
  }

  /** Where a hook registers something. */
  interface CodeDescription {
    file: string;
    line?: number | undefined;
  }
}
