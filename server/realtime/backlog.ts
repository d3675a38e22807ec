import type { Broadcast } from '../../data/sites/broadcasts.ts';

export interface RecordChange {
  kind: 'insert' | 'update' | 'delete';
  collection: string;
  ids: string[];
}

export type News = RecordChange | { kind: 'broadcast'; broadcast: Broadcast } | { kind: 'reset' };

/** What listeners have yet to be told, in order. */
export interface Backlog {
  add(news: News): void;
  take(): News | undefined;
}

/** Records that are read and sent together. */
const MAX_IDS_AT_ONCE = 200;
/** Past this, as in a large import, listeners are told to read afresh in place of being told each change. */
const MAX_WAITING = 100_000;

const sizeOf = (news: News): number => ('ids' in news ? news.ids.length : 1);

export function createBacklog(): Backlog {
  let waiting: News[] = [];
  let size = 0;

  return {
    add(news) {
      const last = waiting.at(-1);
      size += sizeOf(news);
      if (size > MAX_WAITING) {
        [waiting, size] = [[{ kind: 'reset' }], 1];
        return;
      }
      if (!('ids' in news && last && 'ids' in last && last.collection === news.collection)) {
        waiting.push(news);
      } else if (last.kind === 'update' && news.kind === 'delete' && last.ids.at(-1) === news.ids[0]) {
        // A conditional delete first writes the record as it is, which is no news.
        last.ids.pop();
        size--;
        waiting.push(news);
      } else if (last.kind === news.kind) for (const id of news.ids) last.ids.push(id);
      else waiting.push(news);
    },
    take() {
      const [first] = waiting;
      const isLong = first && 'ids' in first && first.ids.length > MAX_IDS_AT_ONCE;
      const news = isLong ? { ...first, ids: first.ids.splice(0, MAX_IDS_AT_ONCE) } : waiting.shift();
      if (news) size -= sizeOf(news);
      return news;
    },
  };
}
