import type { PassRead, SourceLine } from '../../../helpers/kit/rendering.ts';
import type { Task } from '../../../helpers/kit/tasks.ts';
import type { Page } from '../../page.ts';
import type { PageResponse } from '../../response.ts';
import type { RenderInput } from '../render-loop.ts';
import type { PackedError, PackedValue } from './packing.ts';

export interface Rendered {
  response: PageResponse | undefined;
  /** The time that the thread spent working, and not waiting for tasks. */
  busyMs: number;
}

export interface RenderMessage extends Omit<RenderInput, 'page' | 'pages'> {
  kind: 'render';
  pageName: string;
  /** Undefined when the pages are unchanged since the thread's previous render. */
  pages: Page[] | undefined;
  remainingMs: number;
}

export type ToThread =
  | RenderMessage
  | { kind: 'result'; taskId: number; result: PackedValue }
  | { kind: 'failure'; taskId: number; error: PackedError };

export interface TaskRequest {
  taskId: number;
  task: Task;
  at: SourceLine;
}

export type FromThread =
  | { kind: 'tasks'; requests: TaskRequest[] }
  | { kind: 'read'; read: PassRead }
  | { kind: 'log'; line: string }
  | { kind: 'costly'; digest: string }
  | { kind: 'rendered'; rendered: Rendered }
  | { kind: 'failed'; error: PackedError };
