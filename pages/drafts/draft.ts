import type { PageSet } from '../page-set.ts';
import type { PageContent } from '../page.ts';
import { checkedResult, type PlanParts } from '../plan.ts';
import type { LocatedError } from '../render/locate.ts';
import type { Renderer } from '../render/renderer.ts';

/** An unsaved page in the editor. */
export interface Draft {
  content: PageContent;
  /** The name under which it is saved, if it is being renamed. */
  replaces?: string | undefined;
}

/** An `error` stops a save or a render. A `warning` can be saved, but may fail or be unsafe in a render. */
export interface Problem {
  severity: 'error' | 'warning';
  file: string;
  /** The line in the file, counting its front matter. */
  line: number | undefined;
  column?: number;
  message: string;
  /** Set if the problem is a name that does not exist. */
  missing?: 'helper' | 'page';
}

export interface DraftParts extends PlanParts {
  render: Renderer;
}

/** Returns the site's pages as they would be with the draft saved. Throws the `SourceError` that saving would throw. */
export async function pagesWith({ content, replaces }: Draft, parts: DraftParts): Promise<PageSet> {
  const { limits } = await parts.data.config();
  const changes = { save: [content], remove: [replaces ?? content.name] };
  return checkedResult(await parts.pages.current(), changes, { limits }, parts);
}

export function problemOf({ file, line, reason }: LocatedError['sourceError']): Problem {
  return { severity: 'error', file, line, message: reason };
}
