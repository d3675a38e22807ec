// What the built-in generators and a site's own have in common.

export const GENERATORS_FOLDER = 'generators';

export const DEFAULT_RUN_ON: readonly Pagehook.GeneratorTrigger[] = ['watch', 'manual', 'build'];

/** The files from which a site's description is made. */
export const SITE_PATTERNS = ['site.json', 'collections/**', 'data/*', 'pages/**', 'hooks/**'];

export interface LoadedGenerator {
  name: string;
  watchPatterns: readonly string[];
  runOn: readonly Pagehook.GeneratorTrigger[];
  /** Undefined for a built-in generator. */
  code?: GeneratorCode;
  /** Resolves to the files that it asks to have written. */
  run(input: GeneratorInput, supervision: Supervision): Promise<Outputs>;
}

export interface GeneratorCode {
  /** Such as `generators/icons.ts`. */
  file: string;
  /** The line at which an error with no place of its own is reported. */
  line: number;
  /** The file and the files that it imports, less packages, from the site folder. */
  sources: string[];
  /** All of those as one ES module, with a source map. */
  bundle: string;
}

/** Each part of a site's description, or the mistake that kept it from being read. */
export type SiteParts = {
  [Part in keyof Pagehook.SiteDescription]: { value: Pagehook.SiteDescription[Part] } | { mistake: string };
};

export interface GeneratorInput extends Pick<Pagehook.GeneratorContext, 'cwd' | 'trigger'> {
  site: SiteParts;
}

/** Contents, by their path from the site folder. */
export type Outputs = Map<string, string | Uint8Array>;

/** The terminal, or a server's log. */
export type Report = Record<'info' | 'warn' | 'error', (message: string) => void>;

export interface Supervision {
  report: Report;
  signal: AbortSignal;
}

export interface LoadOptions extends Supervision {
  /** True for `pagehook generate`. `serve --watch` runs and writes only what the folder has plainly opted in to. */
  isAskedFor: boolean;
}
