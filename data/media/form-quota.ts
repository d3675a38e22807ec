import { limitError, MB, type Limits } from '../limits.ts';
import type { Write } from '../store/contract.ts';
import type { StoredFiles } from './stored-files.ts';

/** One upload's claim on the limit `formStorageMb`. */
export interface Reservation {
  /** Passes the file's chunks on, and fails as soon as they no longer fit. */
  meter(chunks: AsyncIterable<Uint8Array>): AsyncIterable<Uint8Array>;
  /** Commits with the file's document. It checks again, since other nodes take uploads too. */
  charging(): Write;
  release(): void;
}

/** The quota on files posted to a site's forms. Those that are still arriving on this node count too. */
export function createFormQuota(stored: StoredFiles): (limits: Limits) => Reservation {
  let arrivingBytes = 0;

  return (limits) => {
    let size = 0;
    function check(bytes: number): number {
      if (bytes <= limits.formStorageMb * MB) return bytes;
      throw limitError(
        413,
        "The total size of the files posted to this site's forms",
        'formStorageMb',
        limits,
      );
    }
    return {
      async *meter(chunks) {
        const storedBytes = await stored.formBytes();
        for await (const chunk of chunks) {
          size += chunk.length;
          arrivingBytes += chunk.length;
          check(storedBytes + arrivingBytes);
          yield chunk;
        }
      },
      charging: () => stored.changingFormBytes((bytes) => check(bytes + size)),
      release() {
        arrivingBytes -= size;
      },
    };
  };
}
