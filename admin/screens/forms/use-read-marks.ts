import { useStoredState } from '../../state/use-stored-state.ts';

interface ReadMarks {
  isNew: (id: string) => boolean;
  markRead: (id: string) => void;
}

const MAX_MARKS = 2000;

/** Which submissions this user has opened in this browser. */
export function useReadMarks(): ReadMarks {
  const [read, setRead] = useStoredState<string[]>('read-submissions', []);
  return {
    isNew: (id) => !read.includes(id),
    markRead(id) {
      if (!read.includes(id)) setRead([id, ...read].slice(0, MAX_MARKS));
    },
  };
}
