import type { Escaper } from './escapers.ts';

/** What escaping by position needs of the pass that is printing. */
export interface Printing {
  /** Gives the character references of the page's type. */
  escaper: Escaper;
  /** What the values of the current URL have begun it with, while that could still become a risky scheme. */
  urlStart: string;
  isFromRequest(text: string): boolean;
}

/** Where a tag stands in an HTML or SVG page: in text, in a URL, in a string of a script, and so on. */
export interface Position {
  /** Text that was rendered for one position is right in any other of the same name. */
  readonly name: string;
  readonly isScript: boolean;
  /** For a `#block` that fills a layout: the name of the position that its text is rendered for, if known. */
  readonly madeFor: string | undefined;
  /** Prints `{{x}}`. */
  value: (value: unknown, printing: Printing) => string;
  /** Prints HTML that is safe in text, such as that of `markdown`. */
  markup: (html: string, printing: Printing) => string;
  /** Prints a block that was rendered for another position. */
  block: (html: string, printing: Printing) => string;
  /** The positions in a page that is included or inherited here. */
  positionsIn(page: object): Positions;
}

/** By the position of each tag in its template's list. */
export type Positions = readonly (Position | undefined)[];
