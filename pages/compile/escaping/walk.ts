// Data-flow analysis of one template: every state that the page can be in is carried along every path, so each tag
// learns all the states in which it can be printed.

import type { Flow, Printed, Step, TemplateFlow } from './flow.ts';
import { afterValue, LOST, scanHtml, spotIn, startOf, type HtmlState } from './html.ts';
import { takesCode } from './spot-escapers.ts';
import { commonSpot, type Spot } from './spot.ts';

export type States = readonly HtmlState[];

/** By the name of a block: the states in which a layout shows it. */
type Shown = ReadonlyMap<string, States>;

/** Where a template begins. Directly inside `#inherit`, `filling` says where its blocks will be shown. */
export interface Start {
  states: States;
  filling: Shown | 'unknown' | undefined;
}

export interface Visit extends Start {
  step: Extract<Step, Printed>;
  /** For a `#block` that fills: the name of the position that its text is made for, if that is known. */
  madeFor?: string | undefined;
}

export interface Walked {
  /** The states that reach each tag, by the tag's index. */
  visits: ReadonlyMap<number, Visit>;
  shown: Shown;
  end: States;
  warnings: readonly { step: Printed; problem: string }[];
}

/** Walks the page of that name, if there is such a page and it is not being walked already. */
export type WalkOther = (name: string, start: Start) => Walked | undefined;

/** These limits bound the work for any template. Once one is exceeded, the rest of it gets plain HTML escaping. */
const MAX_STATES = 64;
const MAX_ROUNDS = 12;
const MAX_REPEATED_STEPS = 20_000;

function union(...sets: States[]): States {
  const all = sets.flat();
  if (all.length === 1) return all;
  const distinct = [...new Map(all.map((state) => [JSON.stringify(state), state])).values()];
  return distinct.length > MAX_STATES || all.includes(LOST) ? [LOST] : distinct;
}

export function spotOf(states: States, following = ''): Spot {
  return commonSpot(states.map((state) => spotIn(state, following)));
}

/** Text that was rendered for one position is right in any other of the same name. */
export function nameOf({ kind, layers }: Spot): string {
  return [kind, ...layers].join(' ');
}

export function walk(template: TemplateFlow, start: Start, walkOther: WalkOther): Walked {
  const visits = new Map<number, Visit>();
  const shown = new Map<string, States>();
  const warnings: { step: Printed; problem: string }[] = [];
  const filled = new Set<string>();
  const seen = new Set<Step>();
  const openPartials: { body: Flow; block: Flow | undefined }[] = [];
  let { filling } = start;
  let repeatedSteps = 0;

  const show = (name: string, states: States): unknown =>
    shown.set(name, union(shown.get(name) ?? [], states));
  const pastValue = (states: States, { following }: Printed): States =>
    union(states.map((state) => afterValue(state, following)));
  /** Unknown text is assumed to leave the state unchanged, and may be empty. */
  const pastUnknown = (states: States, step: Printed): States =>
    union(
      pastValue(states, step),
      states.filter(({ mode }) => mode === 'value'),
    );

  function visit(step: Visit['step'], states: States, madeFor?: string): void {
    const all = union(visits.get(step.tag)?.states ?? [], states);
    visits.set(step.tag, {
      step,
      madeFor,
      states: all,
      filling: step.kind === 'include' ? filling : undefined,
    });
  }

  function within(inner: Start['filling'], flow: Flow, states: States): States {
    const outer = filling;
    filling = inner;
    const end = run(flow, states);
    filling = outer;
    return end;
  }

  /** `taken` holds the branch that each condition took earlier in this flow. */
  function run(flow: Flow, from: States, taken: ReadonlyMap<string, number> = new Map()): States {
    let states = from;
    for (const [index, step] of flow.entries()) {
      if (seen.has(step) && (repeatedSteps += states.length) > MAX_REPEATED_STEPS) {
        states = [LOST];
        continue;
      }
      seen.add(step);
      if (step.kind !== 'choice') {
        states = advance(step, states);
        continue;
      }
      const { branches, condition = '' } = step;
      const known = branches[taken.get(condition) ?? -1];
      const ends = (known ? [known] : branches).map((branch) => run(branch, states));
      states = union(...ends);
      // `{{#if a}}<!--{{/if}}…{{#if a}}-->{{/if}}`: each branch goes on alone, to meet the same choice again.
      if (known || !condition || !divergesAcross(states)) continue;
      const rest = flow.slice(index + 1);
      if (rest.some((later) => later.kind === 'choice' && later.condition === condition)) {
        return union(...ends.map((end, branch) => run(rest, end, new Map(taken).set(condition, branch))));
      }
    }
    return states;
  }

  function advance(step: Exclude<Step, { kind: 'choice' }>, states: States): States {
    switch (step.kind) {
      case 'text':
        return union(states.map((state) => scanHtml(state, step.text, step.following)));
      case 'value':
        visit(step, states);
        if (step.name !== undefined) show(step.name, states);
        return step.isRaw ? pastUnknown(states, step) : pastValue(states, step);
      case 'loop':
        return loop(step.body, states);
      case 'apart':
        run(step.body, [apartFrom(states)]);
        return states;
      case 'include': {
        visit(step, states);
        const other = step.page === undefined ? undefined : walkOther(step.page, { states, filling });
        for (const [name, where] of other?.shown ?? []) show(name, where);
        return other?.end ?? pastUnknown(states, step);
      }
      case 'inherit':
        return inherit(step, states);
      case 'block':
        return filling && step.body ? fill(step, step.body, filling, states) : showBlock(step, states);
      case 'partial':
        return partial(step, states);
    }
  }

  function loop(body: Flow, from: States): States {
    let starts = from;
    for (let round = 0; round < MAX_ROUNDS; round++) {
      const end = run(body, starts);
      const next = union(starts, end);
      if (next.length === starts.length && next[0] !== LOST) return end;
      if (next[0] === LOST) break;
      starts = next;
    }
    return run(body, [LOST]);
  }

  function inherit(step: Extract<Step, { kind: 'inherit' }>, states: States): States {
    const layout = step.page === undefined ? undefined : walkOther(step.page, { states, filling: undefined });
    visit(step, states);
    within(layout?.shown ?? 'unknown', step.body, states);
    if (step.page === undefined && printsValues(step.body)) {
      const problem =
        'takes its layout from a value, so its blocks are escaped as if they were shown in text. Use a literal layout name if it shows a block in a script or an attribute.';
      warnings.push({ step, problem });
    }
    // A page that inherits this one fills the outer layout's blocks too, but for those that this one wraps.
    const wrapped = [...filled].filter((name) => shown.has(name));
    for (const [name, where] of layout?.shown ?? []) if (!wrapped.includes(name)) show(name, where);
    return layout?.end ?? states;
  }

  function fill(
    step: Extract<Step, { kind: 'block' }>,
    body: Flow,
    layout: Shown | 'unknown',
    states: States,
  ): States {
    const where = (layout !== 'unknown' && step.name !== undefined && layout.get(step.name)) || [];
    const spots = where.map((state) => spotIn(state, ''));
    const isOnePosition = new Set(spots.map(nameOf)).size === 1;
    const from = isOnePosition ? where : [apartFrom(states)];
    const end = within(undefined, body, from);
    // A block with no values is the author's own text wherever it is shown.
    const isKnown = where.length > 0 && printsValues(body);
    visit(step, states, isKnown ? nameOf(spotOf(from)) : undefined);
    if (step.name !== undefined) filled.add(step.name);

    if (isKnown && !isOnePosition && spots.some(takesCode)) {
      const problem =
        'is shown both as code and as text, so its values get only HTML escaping. Use one block for each.';
      warnings.push({ step, problem });
    }
    if (isOnePosition && !divergesAcross(from) && divergesAcross(union(from, end))) {
      const problem =
        'leaves a tag, a quote, a comment or a script open, so the values after it in the layout may be escaped for the wrong position. Close it within the block.';
      warnings.push({ step, problem });
    }
    return states;
  }

  function showBlock(step: Extract<Step, { kind: 'block' }>, states: States): States {
    visit(step, states);
    if (step.name !== undefined) show(step.name, states);
    return union(pastUnknown(states, step), step.body ? run(step.body, states) : []);
  }

  function partial({ name, body: block }: Extract<Step, { kind: 'partial' }>, states: States): States {
    const bodies =
      name === '@partial-block'
        ? openPartials.flatMap((open) => (open.block ? [open.block] : []))
        : template.partials
            .filter((each) => name === undefined || each.name === name)
            .map(({ body }) => body);
    // The body of `{{#> name}}` renders by itself when there is no such partial.
    if (block && bodies.length === 0) return run(block, states);
    const ends = bodies
      .filter((body) => openPartials.filter((open) => open.body === body).length < 2)
      .map((body) => {
        openPartials.push({ body, block });
        const end = run(body, states);
        openPartials.pop();
        return end;
      });
    return ends.length > 0 ? union(...ends) : states;
  }

  const end = run(template.body, start.states);
  // The paths that were not followed could have reached any tag.
  if (repeatedSteps > MAX_REPEATED_STEPS) for (const each of visits.values()) each.states = [LOST];
  return { visits, shown, end, warnings };
}

/** The state in which a body begins that is rendered apart from the text around it. */
function apartFrom(states: States): HtmlState {
  return startOf(states[0]?.syntax === 'data' ? 'data' : 'html');
}

/** Whether some of these states are inside a tag, a string or the like that others are outside of. */
function divergesAcross(states: States): boolean {
  const constructs = states.map(({ mode, inner }) => {
    const isInTag = ['tagName', 'tag', 'name', 'afterName', 'beforeValue'].includes(mode);
    return isInTag
      ? 'tag'
      : `${mode === 'cdataHtml' ? 'cdata' : mode} ${inner.language === 'script' ? inner.mode : ''}`;
  });
  return new Set(constructs).size > 1;
}

function printsValues(flow: Flow): boolean {
  return flow.some((step) => {
    if (step.kind === 'choice') return step.branches.some(printsValues);
    if (step.kind === 'loop' || step.kind === 'block')
      return step.body === undefined || printsValues(step.body);
    return step.kind !== 'text' && step.kind !== 'apart';
  });
}
