import type { SourceError } from '../../data/errors.ts';

export type Rule =
  | 'invalid-file'
  | 'invalid-query'
  | 'unknown-collection'
  | 'unknown-field'
  | 'unknown-page'
  | 'unknown-helper'
  | 'unknown-string'
  | 'unknown-variable'
  | 'unused-block'
  | 'misplaced-file'
  | 'untranslated-string'
  | 'broken-link'
  | 'broken-anchor'
  | 'missing-file'
  | 'unserved-record'
  | 'render-error'
  | 'not-cached'
  | 'unsafe-escaping'
  | 'needs-secrets'
  | 'push-warning';

/** A place in a site folder. Lines and columns count from 1, and lines include a page's front matter. */
export interface Place {
  file: string;
  line?: number | undefined;
  column?: number | undefined;
  /** Set where a record wrote the text. On a live site, `file` is then the definition of its collection. */
  record?: { collection: string; id: string } | undefined;
}

export interface Finding extends Place {
  rule: Rule;
  /** A mistake is certain, and fails the check. Advice does not. */
  severity: 'mistake' | 'advice';
  message: string;
}

export interface CheckReport {
  /** In the order of their files and lines. */
  findings: Finding[];
  mistakes: number;
  advice: number;
  /** How many addresses were rendered. */
  rendered: number;
  /** A sentence for each part of the site that was not checked, with the reason. */
  incomplete: string[];
}

export function mistake(rule: Rule, place: Place, message: string): Finding {
  return { ...place, rule, severity: 'mistake', message };
}

export function advice(rule: Rule, place: Place, message: string): Finding {
  return { ...mistake(rule, place, message), severity: 'advice' };
}

export function invalidFile({ file, line, reason }: SourceError): Finding {
  return mistake('invalid-file', { file, line }, reason);
}

/** Reads one of the warnings of a push, which are worded as `hooks/routes.js:4: cause`. */
export function pushWarning(sentence: string): Finding {
  const [, file = 'site.json', line, message = sentence] =
    /^([^\s:]+)(?::(\d+)[\d,]*)?: (.*)$/s.exec(sentence) ?? [];
  return advice('push-warning', { file, line: line === undefined ? undefined : Number(line) }, message);
}

/** A file's text. `firstLine` is the line on which that begins, below any front matter. */
export interface Source {
  file: string;
  text: string;
  firstLine?: number;
}

export function placeAt({ file, text, firstLine = 1 }: Source, offset: number): Place {
  let line = firstLine;
  let lineStart = 0;
  for (let end = text.indexOf('\n'); end >= 0 && end < offset; end = text.indexOf('\n', end + 1)) {
    line++;
    lineStart = end + 1;
  }
  return { file, line, column: offset - lineStart + 1 };
}

/** The place of the last of these texts, each of which is looked for after the one before. */
export function placeOfText(source: Source, texts: readonly string[], from = 0): Place {
  let offset = from;
  for (const text of texts) offset = Math.max(offset, source.text.indexOf(text, offset));
  return placeAt(source, offset);
}

/** These only repeat what a more exact rule may have said of the same file. */
const ECHOES: readonly Rule[] = ['render-error', 'push-warning'];

/** Sorts the findings, and keeps one of those that say the same. */
export function reportOf(found: readonly Finding[], rendered: number, incomplete: string[]): CheckReport {
  const said = new Set(
    found.filter(({ rule }) => !ECHOES.includes(rule)).map(({ file, message }) => `${file} ${message}`),
  );
  const distinct = new Map<string, Finding>();
  for (const finding of found) {
    const { file, line, column, rule, severity, message } = finding;
    if (ECHOES.includes(rule) && said.has(`${file} ${message}`)) continue;
    // A missing asset is found both by its name and as a link.
    const isAddress = column !== undefined && (rule === 'missing-file' || rule === 'broken-link');
    const key = JSON.stringify([file, line, column, isAddress ? severity : message]);
    if (!distinct.has(key)) distinct.set(key, finding);
  }
  const findings = [...distinct.values()].sort(
    (a, b) =>
      a.file.localeCompare(b.file, 'en') ||
      (a.line ?? 0) - (b.line ?? 0) ||
      (a.column ?? 0) - (b.column ?? 0),
  );
  const mistakes = findings.filter(({ severity }) => severity === 'mistake').length;
  return { findings, mistakes, advice: findings.length - mistakes, rendered, incomplete };
}
