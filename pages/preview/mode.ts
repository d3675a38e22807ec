import type { Collection } from '../../data/collections/definition.ts';

/** What a preview adds to an HTML page. It is plain data, which can be sent to a render thread. */
export type PreviewMode = Marking | Sharing;

/** For the admin's click to edit: output is marked with the record and field that it came from. */
export interface Marking {
  kind: 'marking';
  collections: ReadonlyMap<string, Collection>;
  /** The collections that the user may open. Records of the others get no marks. */
  marked: readonly string[];
}

/** For a shared link: the links within the site keep the visitor in the preview. */
export interface Sharing {
  kind: 'sharing';
  /** The page's absolute URL. */
  url: string;
  /** The site's other host names, which absolute links may use. */
  domains: readonly string[];
  /** The query parameter that each link gets. Neither part needs escaping in a URL or in HTML. */
  parameter: { name: string; value: string };
}
