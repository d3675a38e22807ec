import type { Json, JsonObject } from '../../data/json.ts';
import type { SiteConfig } from '../../data/sites/config.ts';

/** A kind of JSON file that is stored in `site.documents`, and merged key by key in a push or a pull. */
export interface StoredDocumentKind {
  /** The entry at the top of a site folder that is or holds these files. */
  part: string;
  matches(path: string): boolean;
  /** The text of a file that holds nothing. */
  empty: string;
  /**
   * A folder may hold an unrelated file of the same name, which a push and a pull leave alone. `value` is undefined if
   * the file is not JSON, and `settings` is the folder's site.json. A file that was synced before is not asked about.
   */
  recognizes(file: { path: string; value: unknown; settings: JsonObject | undefined }): boolean;
  /** Whether site.json asks for these files. If not, one that was never synced is ignored for a mistake, not refused. */
  isDeclaredIn?(settings: JsonObject | undefined): boolean;
  /** Completes the warning about a file that is not recognized: "The file was ignored, because…". */
  whyIgnored: string;
  /** Gives the form that is merged, or throws a `SourceError`. */
  parse(path: string, bytes: Buffer): Promise<JsonObject>;
  /** Turns the merged form back into what the file holds, if the two differ. */
  toFile?(document: JsonObject): Json;
  /** Checks the merged file against the settings that it is saved with. */
  check?(document: JsonObject, config: SiteConfig): Promise<void>;
}
