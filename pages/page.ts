import type { CodehookScript } from '../hooks/protocol/messages.ts';

export interface PageContent {
  name: string;
  /** Its file in a site folder, as errors name it: `pages/blog/post.hbs`. */
  path: string;
  /** A MIME type with no parameters. */
  type: string;
  public: boolean;
  source: string;
  /** The front matter verbatim, with its fences and comments, so that a pull reproduces the same bytes. */
  frontMatter: string;
}

/** The literal names in a template, or in a part of one. They are known without rendering it. */
export interface Outline {
  /** The keys that its `#context` blocks define. */
  keys: string[];
  /** The pages that it includes or inherits. */
  pages: string[];
  codehooks: string[];
}

export interface Page extends PageContent {
  /** The id of the page's current revision. */
  revision: string;
  outline: Outline;
}

export interface Revision extends PageContent {
  id: string;
  author: string;
  created: string;
}

export const emptyOutline = (): Outline => ({ keys: [], pages: [], codehooks: [] });

/** The line of the file on which the source begins. */
export function firstLineOf({ frontMatter }: PageContent): number {
  return frontMatter.split('\n').length;
}

export function scriptOf(page: PageContent): CodehookScript {
  return { file: page.path, source: page.source, firstLine: firstLineOf(page) };
}

/** Normalizes a page's name, so that outer slashes and Unicode composition make no difference. */
export function addressOf(name: string): string {
  return name.replace(/^\/|\/$/g, '').normalize();
}
