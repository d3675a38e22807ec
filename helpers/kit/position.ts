import type { Escaper } from './escapers.ts';

/** The state of the current pass that contextual escaping needs. */
export interface Printing {
  /** The escaper of the page's content type. */
  escaper: Escaper;
  /** The start of the current URL, as long as further values could turn it into a dangerous scheme. */
  urlStart: string;
  isFromRequest(text: string): boolean;
}

/** The escaping context of a tag in an HTML or SVG page: text, a URL, a string in a script, and so on. */
export interface Position {
  /** Text that was rendered for one position is right in any other of the same name. */
  readonly name: string;
  readonly isScript: boolean;
  /** For a `#block` that fills a layout: the name of the position that its text is rendered for, if known. */
  readonly madeFor: string | undefined;
  /** Prints `{{x}}`. */
  value: (value: unknown, printing: Printing) => string;
  /** Prints `{{{x}}}`, in a position that even unescaped text must not end. */
  raw?: (text: string) => string;
  /** Prints HTML that is safe in text, such as that of `markdown`. */
  markup: (html: string, printing: Printing) => string;
  /** Prints a block that was rendered for another position. */
  block: (html: string, printing: Printing) => string;
  /** The positions in a page that is included or inherited here. */
  positionsIn(page: object): Positions;
}

/** A template's positions, indexed like its list of tags. */
export type Positions = readonly (Position | undefined)[];
