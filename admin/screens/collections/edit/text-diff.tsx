import { diffArrays, diffWordsWithSpace, type Change } from 'diff';
import type { ReactNode } from 'react';
import { previewUrlOf } from '../../media/addresses.ts';

/** Unchanged characters that are shown on each side of a change. */
const CONTEXT = 90;
/** Texts that take longer than this to compare have little in common, and are shown as one replacement. */
const MAX_DIFF_MS = 200;

export function Marked({
  added,
  removed,
  children,
}: {
  added: boolean;
  removed: boolean;
  children: ReactNode;
}): ReactNode {
  if (added) return <ins>{children}</ins>;
  return removed ? <del>{children}</del> : children;
}

/** Marks the words that were removed and added, and shortens long stretches of those that were not. */
export function WordDiff({ before, after }: { before: string; after: string }): ReactNode {
  const parts = diffWordsWithSpace(before, after, { timeout: MAX_DIFF_MS });
  if (!parts) return <Replacement before={before} after={after} />;
  return (
    <p className="words">
      {intoPhrases(parts).map((part, index, all) => (
        <Marked key={index} {...part}>
          {part.added || part.removed ? part.value : shortened(part.value, index > 0, index < all.length - 1)}
        </Marked>
      ))}
    </p>
  );
}

export function Replacement({ before, after }: { before: string; after: string }): ReactNode {
  return (
    <p className="words">
      {before && <del>{before}</del>} {after && <ins>{after}</ins>}
    </p>
  );
}

type Phrase = Pick<Change, 'added' | 'removed' | 'value'>;

/** Joins changes that only a space divides. A rewritten sentence would otherwise alternate old and new words. */
function intoPhrases(parts: Change[]): Phrase[] {
  const phrases: Phrase[] = [];
  let [old, fresh] = ['', ''];
  function endChange(): void {
    if (old) phrases.push({ added: false, removed: true, value: old });
    if (fresh) phrases.push({ added: true, removed: false, value: fresh });
    [old, fresh] = ['', ''];
  }
  for (const [index, part] of parts.entries()) {
    const isGap = part.value === ' ' && index > 0 && index < parts.length - 1;
    if (part.added || part.removed || isGap) {
      if (!part.added) old += part.value;
      if (!part.removed) fresh += part.value;
    } else {
      endChange();
      phrases.push(part);
    }
  }
  endChange();
  return phrases;
}

function shortened(text: string, followsChange: boolean, precedesChange: boolean): string {
  if (text.length < CONTEXT * 3) return text;
  const head = followsChange || !precedesChange ? text.slice(0, CONTEXT).replace(/\s\S*$/, '') : '';
  const tail = precedesChange ? text.slice(-CONTEXT).replace(/^\S*\s/, '') : '';
  return `${head} … ${tail}`;
}

/** The pictures that were taken out of a rich text or Markdown, and those that were put in. */
export function PicturesDiff({ before, after }: { before: string; after: string }): ReactNode {
  const changed = diffArrays(picturesIn(before), picturesIn(after)).filter(
    (part) => part.added || part.removed,
  );
  if (changed.length === 0) return null;
  return (
    <p className="row pictures">
      {changed.map((part, index) => (
        <Marked key={index} {...part}>
          {part.value.map((source, place) => (
            <img key={place} src={source} alt={part.added ? 'An added picture' : 'A removed picture'} />
          ))}
        </Marked>
      ))}
    </p>
  );
}

function picturesIn(text: string): string[] {
  const found = text.matchAll(/(?:\ssrc="|!\[[^\][]*\]\()(\/media\/[^\s")]+)/g);
  return [...found].flatMap(([, address = '']) => previewUrlOf(address) ?? []);
}
