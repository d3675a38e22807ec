import type { Fields } from './messages.ts';

export interface StoredFile {
  path: string;
  size: number;
  changed: string;
}

/** A file may pass between the processes in one message. */
export const MAX_FILE_MB = 32;

/** What codehooks.io's `filestore` needs of the host. A path begins with a slash. */
export interface FileCalls {
  /** One part of a stored file, and where the next begins. */
  'files.get'(input: { path: string; start: number }): { base64: string; next?: number } | null;
  'files.save'(input: { path: string; base64: string }): StoredFile;
  'files.delete'(input: { path: string }): boolean;
  'files.list'(input: { prefix: string }): StoredFile[];
}

export interface CodehooksCalls extends FileCalls {
  /** A file below hooks/, in base64. */
  'sources.get'(input: { path: string }): string | null;
  'channels.publish'(input: ChannelMessage & { channel: string }): void;
}

/** An event for the listeners whose interests match `query`, or the id of a listener to send away. */
export type ChannelMessage = { data: unknown; query: Fields } | { removed: string };
