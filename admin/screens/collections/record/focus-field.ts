/** How long a field may take to appear. Its record may still be loading, and so may the code of its control. */
const APPEARS_WITHIN_MS = 5000;

/** In order of preference, so that a text is focused before the toolbar above it. */
const FOCUSABLE = [
  ':is(input:not([type=file]), textarea, select, [contenteditable=true]):not(:disabled)',
  '[data-main]:not(:disabled)',
  '.repeat-body :is(button, a[href]):not(:disabled)',
  ':is(button, a[href]):not(:disabled)',
];

/**
 * Scrolls to a field of the record form and focuses it, opening the collapsed blocks around it. `path` is dotted, as
 * in `sections.2.text`. If the form has no control for that path, the nearest field that holds it is focused.
 */
export async function focusField(path: string): Promise<void> {
  // The caller may just have added the field, which is then rendered by the next frame.
  await new Promise(requestAnimationFrame);
  if (!(await until(() => document.querySelector('[data-field]')))) return;
  const parts = path.split('.');
  let field: HTMLElement | undefined;
  for (let length = 1; length <= parts.length; length++) {
    const inner = fieldAt(parts.slice(0, length).join('.'));
    if (!inner) break;
    field = inner;
    const toggle = inner.querySelector<HTMLElement>(':scope > .repeat-head [aria-expanded=false]');
    toggle?.click();
    if (toggle) await until(() => toggle.ariaExpanded === 'true');
  }
  if (field) await focusInside(field);
}

/** Focuses the heading of an item of a repeater without opening it, or the repeater if it has no such item. */
export async function focusItem(path: string, index: number): Promise<void> {
  await new Promise(requestAnimationFrame);
  (fieldAt(`${path}.${index}`) ?? fieldAt(path))?.querySelector('button')?.focus();
}

function fieldAt(path: string): HTMLElement | null {
  return document.querySelector(`[data-field="${CSS.escape(path)}"]`);
}

async function focusInside(field: HTMLElement): Promise<void> {
  await until(() => !field.querySelector('[role=progressbar]'));
  FOCUSABLE.flatMap((selector) => [...field.querySelectorAll<HTMLElement>(selector)])
    .find((element) => element.checkVisibility())
    ?.focus({ preventScroll: true });
  field.scrollIntoView({ block: field.offsetHeight > innerHeight / 2 ? 'start' : 'center' });
}

async function until(isReady: () => unknown): Promise<boolean> {
  const deadline = performance.now() + APPEARS_WITHIN_MS;
  while (!isReady()) {
    if (performance.now() > deadline) return false;
    await new Promise(requestAnimationFrame);
  }
  return true;
}
