import type { JsonObject } from '../../data/json.ts';

/** The arguments of an `{{seo}}`, as plain data. */
export interface MetaInput {
  record: JsonObject | undefined;
  title: string;
  description: string;
  /** A file's id, or an address. */
  image: string;
  noindex: boolean;
  /** Values that come before those of `settings.seo`. */
  defaults: JsonObject;
}

/** What search engines are told about a page. Every address is a path, or a URL on another host. */
export interface PageMeta {
  siteName: string;
  title: string;
  /** The title with the site's name. */
  fullTitle: string;
  description: string;
  image: { address: string; alt: string } | undefined;
  twitter: string;
  noindex: boolean;
  locale: string;
  /** Undefined for the 404 page. */
  path: string | undefined;
  /** The pagination parameters that the page's templates read. */
  pagination: string[];
  alternates: Alternate[];
  article: { published: string; modified: string; authors: string[] } | undefined;
}

/** The same page in one language. */
export interface Alternate {
  hreflang: string;
  path: string;
}
