import type { Broadcast } from '../../data/sites/broadcasts.ts';

export interface RecordChange {
  kind: 'insert' | 'update' | 'delete';
  collection: string;
  ids: string[];
}

export type HubEvent = RecordChange | { kind: 'broadcast'; broadcast: Broadcast } | { kind: 'reset' };

/** The queue of events that have yet to be sent to listeners. */
export interface Backlog {
  add(event: HubEvent): void;
  take(): HubEvent | undefined;
}

/** The most records that are read and sent together. */
const MAX_IDS_AT_ONCE = 200;
/** Beyond this, as in a large import, listeners get one `reset` event instead of each change. */
const MAX_WAITING = 100_000;

const sizeOf = (event: HubEvent): number => ('ids' in event ? event.ids.length : 1);

export function createBacklog(): Backlog {
  let waiting: HubEvent[] = [];
  let size = 0;

  return {
    add(event) {
      const last = waiting.at(-1);
      size += sizeOf(event);
      if (size > MAX_WAITING) {
        [waiting, size] = [[{ kind: 'reset' }], 1];
        return;
      }
      if (!('ids' in event && last && 'ids' in last && last.collection === event.collection)) {
        waiting.push(event);
      } else if (last.kind === 'update' && event.kind === 'delete' && last.ids.at(-1) === event.ids[0]) {
        // A conditional delete first rewrites the record unchanged, which is not worth an event.
        last.ids.pop();
        size--;
        waiting.push(event);
      } else if (last.kind === event.kind) for (const id of event.ids) last.ids.push(id);
      else waiting.push(event);
    },
    take() {
      const [first] = waiting;
      const isLong = first && 'ids' in first && first.ids.length > MAX_IDS_AT_ONCE;
      const event = isLong ? { ...first, ids: first.ids.splice(0, MAX_IDS_AT_ONCE) } : waiting.shift();
      if (event) size -= sizeOf(event);
      return event;
    },
  };
}
