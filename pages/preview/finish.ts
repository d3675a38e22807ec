import { AppError } from '../../data/errors.ts';
import { loadParse5 } from '../../helpers/kit/libraries.ts';
import type { InputOf, ResultOf, Tasks } from '../../helpers/kit/tasks.ts';
import { PENDING } from '../../helpers/kit/values.ts';
import { createPass, type PassParts } from '../render/pass.ts';
import { withPreviewLinks } from './links.ts';
import { createMarks } from './marks.ts';
import type { Marking, PreviewMode } from './mode.ts';
import { createOrigins, type Origins } from './origins.ts';
import { createTracer } from './tracer.ts';

/** Turns a finished HTML page into its preview. */
export function finishPreview(html: string, mode: PreviewMode, parts: PassParts): string {
  // Both kinds need the parser, and loading a library must not be interrupted.
  loadParse5();
  if (mode.kind === 'marking') return withMarks(html, mode, parts);
  return parts.render.withinTime(() => withPreviewLinks(html, mode));
}

/**
 * Renders the page again with marks. Its tasks have their results by now, so no query or codehook runs twice. If that is anything but the same page, the marks have changed what a template
 * computes, and the page is shown without them.
 */
function withMarks(html: string, marking: Marking, parts: PassParts): string {
  const { render } = parts;
  const origins = createOrigins(marking);
  const marks = createMarks();
  try {
    const noted = { ...parts, render: { ...render, tasks: noting(render.tasks, origins) } };
    const marked = createPass(noted, createTracer(origins, marks)).run();
    return render.withinTime(() => (marks.strip(marked) === html ? marks.toHtml(marked) : html));
  } catch (error) {
    // The marks may also take the page past a limit.
    if (error instanceof AppError) return html;
    throw error;
  }
}

function noting(tasks: Tasks, origins: Origins): Tasks {
  return {
    ...tasks,
    result(task) {
      const result = tasks.result(task);
      if (task.kind === 'query' && result !== PENDING) {
        const { collection, collections } = (task.input as InputOf<'query'>).entry;
        origins.addResult((result as ResultOf<'query'>).value, collections ? undefined : collection);
      }
      return result;
    },
  };
}
