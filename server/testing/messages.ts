// What a test and its site's process send each other, as JSON text on Node's IPC channel.

export interface CallMessage {
  id: number;
  /** First `start`, then any of `Calls`, and last `close`, which has no reply. */
  name: string;
  args: unknown[];
}

/** An error's message, and the properties that it keeps for the test. */
export interface Failure {
  message: string;
  name?: string;
  status?: number;
  list?: unknown;
  file?: string;
  line?: number;
}

export type SiteMessage =
  /** The first message: the temporary folder, which the test removes if the process could not. */
  { folder: string } | { id: number; result?: unknown; failure?: Failure };
