// Abstract interpretation: walks each page as a render would, with the types of values in place of the values.
import { blocksOf } from '../../data/collections/fields/walk.ts';
import { didYouMean } from '../../data/text/suggest.ts';
import { needsNoArguments } from '../../helpers/index.ts';
import { invocationsIn, literal, option, outlineOf } from '../../pages/compile/outline.ts';
import {
  asPath,
  isScoped,
  wordOf,
  type Block,
  type Expression,
  type Invocation,
  type Path,
  type Program,
} from '../../pages/compile/syntax.ts';
import type { Page } from '../../pages/page.ts';
import { follow, judgeField, type Undeclared, type ValueType } from './fields.ts';
import { advice, placeOfText, type Finding, type Place } from './finding.ts';
import { isSameType, readContext, type ContextFacts } from './queries.ts';
import { offsetOf, placeOfNode, sourceOf, usedPagesOf, type Subject } from './subject.ts';

interface Scope {
  page: Page;
  self: ValueType;
  /** The values of `..`, the nearest first. */
  outer: readonly ValueType[];
  /** The keys of `#context`, each with the `this` at which it was defined. */
  keys: Map<string, { type: ValueType; owner: ValueType }>;
  blockParams: ReadonlyMap<string, ValueType>;
  /** The pages that are being walked, so that one which includes itself is walked once. */
  open: readonly Page[];
}

/** `this` at the top of a page. */
const ROOT: ValueType = { kind: 'unknown' };
const unknown = (): ValueType => ({ kind: 'unknown' });

const VARIABLES = 'root db settings params pathparams request credentials member user form'.split(' ');
/** These render their body with the `this` that they were given. */
const KEEPS_THIS = new Set(
  'if unless ifCond switch case default flag block inherit codehook context auth markdown'.split(' '),
);
/** Includes can multiply, and one page's walk is not interrupted. */
const MAX_STEPS = 30_000;

/** Finds unknown collections and fields in the queries and paths of every template. */
export async function checkScopes(subject: Subject): Promise<Finding[]> {
  const { pages, templates, collections } = subject;
  const variables = variablesIn(subject);
  const findings: Finding[] = [];
  const contexts = new Map<Block, ContextFacts>();
  /** A partial may be shown for several types, so a path is suspect only if it fits none of them. */
  const suspects = new Map<Path, { page: Page; misses: Undeclared[] } | 'fits'>();
  const walked = new Set<Page>();
  const used = usedPagesOf(subject);
  const isPart = (page: Page): boolean => used.has(page) || page.name.startsWith('blocks/');
  let steps = 0;

  function walkPage(page: Page | undefined, self: ValueType, from: Pick<Scope, 'keys' | 'open'>): void {
    if (!page || from.open.includes(page)) return;
    walked.add(page);
    const { keys, open } = from;
    walk(templates.get(page), { page, self, outer: [], keys, blockParams: new Map(), open: [...open, page] });
  }

  function walk(program: Program | undefined, scope: Scope): void {
    for (const node of program?.body ?? []) {
      if (++steps > MAX_STEPS) return;
      if (node.type === 'MustacheStatement') evaluate(node, scope);
      else if (node.type === 'BlockStatement') walkBlock(node, scope);
      else if ('params' in node) {
        // An inline partial may be called with anything.
        evaluateArguments(node, scope);
        walk(node.program, { ...scope, self: unknown(), outer: [] });
      }
    }
  }

  function walkBlock(node: Block, scope: Scope): void {
    const word = wordOf(node) ?? '';
    const isHelper = node.params.length > 0 || node.hash !== undefined || needsNoArguments(word, 'block');
    const [given = unknown()] = isHelper ? evaluateArguments(node, scope) : [read(asPath(node.path), scope)];
    if (isHelper && KEEPS_THIS.has(word)) walk(node.program, scope);
    else walk(node.program, entering(thisInBlock(isHelper ? word : undefined, given), node, scope));
    walk(node.inverse, scope);

    if (isHelper && word === 'context') define(node, scope);
    if (isHelper && word === 'inherit')
      walkPage(pages.find(literal(node.params[0]) ?? ''), scope.self, {
        ...scope,
        keys: new Map(scope.keys),
      });
  }

  function define(node: Block, { page, keys, self }: Scope): void {
    const locate = (...texts: string[]): Place => placeOfText(sourceOf(page), texts, offsetOf(page, node));
    const facts = contexts.get(node) ?? readContext(node, locate, subject);
    contexts.set(node, facts);
    for (const name of outlineOf(node).keys) {
      const type = facts.types.get(name) ?? unknown();
      // The two may be in the branches of a condition.
      const isAmbiguous = keys.has(name) && !isSameType(keys.get(name)?.type ?? type, type);
      keys.set(name, { type: isAmbiguous ? unknown() : type, owner: self });
    }
  }

  function evaluateArguments(node: Pick<Invocation, 'params' | 'hash'>, scope: Scope): ValueType[] {
    for (const { value } of node.hash?.pairs ?? []) evaluate(value, scope);
    return node.params.map((param) => evaluate(param, scope));
  }

  function evaluate(node: Expression | Invocation, scope: Scope): ValueType {
    if (node.type === 'PathExpression') return read(node, scope);
    if (!('params' in node)) return unknown();
    const word = wordOf(node) ?? '';
    if (node.params.length === 0 && !node.hash)
      return needsNoArguments(word, 'escaped') ? unknown() : read(asPath(node.path), scope);

    const [first = unknown(), second = scope.self] = evaluateArguments(node, scope);
    if (word === 'include' && !option(node, 'static'))
      walkPage(pages.find(literal(node.params[0]) ?? ''), second, scope);
    if (word === 'blocks') walkBlocks(first, node, scope);
    return word === 'sortBy' || word === 'sortByDesc' ? first : unknown();
  }

  function walkBlocks(list: ValueType, node: Invocation, scope: Scope): void {
    const item = list.kind === 'list' ? list.item : list;
    if (item.kind !== 'record' || !item.blocks) return;
    for (const [type, { fields = {} }] of Object.entries(blocksOf(item.blocks))) {
      const page = pages.find(`blocks/${type}`);
      walkPage(page, { ...item, fields }, { ...scope, keys: new Map(scope.keys) });
      if (page) continue;
      const message = `The page "blocks/${type}" does not exist, so blocks of that type are left out.`;
      findings.push(advice('unknown-page', placeOfNode(scope.page, node), message));
    }
  }

  function read(path: Path, scope: Scope): ValueType {
    const { start, parts, isInScope } = startOf(path, scope);
    const { type, undeclared } = follow(start, parts, { collections, isQuery: false });
    const [name = ''] = parts;
    // What a partial or a layout is given depends on the page that uses it.
    if (start === ROOT && !isPart(scope.page) && !variables.added.has(name))
      findings.push(...checkVariable(path, scope, subject));
    const isVariable =
      undeclared?.name === name && (variables.added.has(name) || (isInScope && variables.inScope.has(name)));
    const known = suspects.get(path) ?? { page: scope.page, misses: [] };
    if (!undeclared || isVariable || known === 'fits') suspects.set(path, 'fits');
    else suspects.set(path, { ...known, misses: [...known.misses.slice(-10), undeclared] });
    return type;
  }

  // A page that others use is walked by itself only if none of them reaches it.
  for (const page of [...templates.keys()].sort((a, b) => Number(isPart(a)) - Number(isPart(b)))) {
    if (!(await subject.mayGoOn())) return findings;
    steps = 0;
    if (!walked.has(page)) walkPage(page, ROOT, { keys: new Map(), open: [] });
    if (steps > MAX_STEPS)
      subject.incomplete.add(`${page.path} has too many tags to check all of its fields.`);
  }

  for (const facts of contexts.values()) {
    findings.push(...facts.findings);
    for (const miss of facts.undeclared)
      findings.push(...[(await judgeField(miss, miss.place, subject)) ?? []].flat());
  }
  for (const [path, suspect] of suspects) {
    if (suspect === 'fits' || !(await subject.mayGoOn())) continue;
    const place = placeOfNode(suspect.page, path);
    const verdicts = await Promise.all(suspect.misses.map((miss) => judgeField(miss, place, subject)));
    if (verdicts[0] && verdicts.every(Boolean)) findings.push(verdicts[0]);
  }
  return findings;
}

/** Judges a path that begins at the top of a page, and at none of the keys that are defined so far. */
function checkVariable(path: Path, { page }: Scope, { pages }: Subject): Finding[] {
  const [name = '', parameter] = path.parts;
  const { keys, codehooks } = pages.includesOf(page.outline);
  // Code can give a page any variable, and a private page may be rendered by a hook or as a mail.
  if (!page.public || codehooks.length > 0 || keys.includes(name)) return [];
  const report = (message: string): Finding[] => [
    advice('unknown-variable', placeOfNode(page, path), message),
  ];
  if (name === 'pathparams' && parameter) {
    const known = page.name.match(/(?<=:)[a-z_]\w*/gi) ?? ([] as string[]);
    if (known.includes(parameter)) return [];
    return report(
      `The page's name, "${page.name}", has no parameter ":${parameter}".${didYouMean(parameter, known)}`,
    );
  }
  const isBlock = page.source.includes(`block "${name}"`);
  const suggestion = VARIABLES.includes(name) || isBlock ? '' : didYouMean(name, page.outline.keys);
  return suggestion ? report(`The page's #context has no key "${name}".${suggestion}`) : [];
}

/** `helper` is undefined for a section, such as `{{#posts}}`. */
function thisInBlock(helper: string | undefined, given: ValueType): ValueType {
  if (given.kind === 'unknown') return unknown();
  if (helper === undefined) return given.kind === 'list' ? { ...given.item } : given;
  if (helper === 'each') return given.kind === 'list' ? { ...given.item } : unknown();
  return ['with', 'sortBy', 'sortByDesc'].includes(helper) ? given : unknown();
}

function entering(self: ValueType, { program }: Block, scope: Scope): Scope {
  const named = (program?.blockParams ?? []).map(
    (name, index) => [name, index === 0 ? self : unknown()] as const,
  );
  return {
    ...scope,
    self,
    // Handlebars adds a level only where `this` changes, which is certain only of a known type.
    outer: self.kind === 'unknown' || self === scope.self ? [] : [scope.self, ...scope.outer],
    blockParams: new Map([...scope.blockParams, ...named]),
  };
}

interface Start {
  start: ValueType;
  parts: readonly string[];
  /** Whether the first part is looked for among the page's variables too. */
  isInScope?: boolean;
}

/** Where a path begins, by the rules of helpers/kit/scope.ts. */
function startOf(path: Path, { self, outer, keys, blockParams }: Scope): Start {
  const { data, depth, parts } = path;
  const [name = '', ...rest] = parts;
  if (data) {
    const key = name === 'root' ? keys.get(rest[0] ?? '') : undefined;
    return { start: key?.type ?? unknown(), parts: rest.slice(1) };
  }
  const parameter = isScoped(path) ? undefined : blockParams.get(name);
  if (parameter) return { start: parameter, parts: rest };

  const holder = depth === 0 ? self : (outer[depth - 1] ?? unknown());
  const key = keys.get(name);
  const lacksField =
    holder.kind === 'record' && !Object.hasOwn(holder.fields, name) && Object.keys(holder.fields).length > 0;
  if (key && (key.owner === holder || holder === ROOT || (lacksField && !isScoped(path))))
    return { start: key.type, parts: rest };
  return { start: holder, parts, isInScope: !isScoped(path) };
}

/** The variables of any of the site's pages, and the fields that any `include` adds to a record. */
function variablesIn({ templates }: Subject): { inScope: Set<string>; added: Set<string> } {
  const inScope = new Set(VARIABLES);
  const added = new Set<string>();
  for (const [page, program] of templates) {
    for (const key of page.outline.keys) inScope.add(key);
    for (const node of invocationsIn(program)) {
      if (wordOf(node) === 'block') inScope.add(literal(node.params[0]) ?? '');
      if (wordOf(node) === 'include') for (const { key } of node.hash?.pairs ?? []) added.add(key);
    }
  }
  return { inScope, added };
}
