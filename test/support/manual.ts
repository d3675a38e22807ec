import { readdirSync, readFileSync } from 'node:fs';
import { marked, type Tokens } from 'marked';
import { expect } from 'vitest';
import { key, type Files, type TestSite } from './server.ts';

/** The code blocks of a page of the manual. A block names its file after its language: ```json site.json */
export function examplesIn(page: string) {
  const blocks = marked
    .lexer(readFileSync(page, 'utf8'))
    .filter((token) => token.type === 'code') as Tokens.Code[];
  const files: Files = {};
  for (const { lang = '', text } of blocks) {
    const [, path] = lang.split(' ');
    if (path) files[path] = `${text}\n`;
  }
  return { files, exchanges: blocks.filter(({ lang }) => lang === 'http').map(({ text }) => text) };
}

/** An `http` block: a request's head, any JSON body, then the status and what the answer holds, a blank line apart. */
export async function expectExchange(site: TestSite, exchange: string) {
  const [head, ...rest] = exchange.split('\n\n');
  const [, status, expected] = /^(\d{3})\s*(.*)$/s.exec(rest.pop()!)!;
  const [requestLine, ...headerLines] = head.replace(/\bKEY\b/, key).split('\n');
  const [method, path] = requestLine.split(' ');
  const request = site.visitor[method.toLowerCase() as 'get'](path);
  request.set(Object.fromEntries(headerLines.map((line) => line.split(': '))));

  const response = await (rest[0] ? request.type('json').send(rest[0]) : request).buffer();
  expect(response.status, `${requestLine}: ${response.text}`).toBe(Number(status));
  if (/^[[{]/.test(expected)) expect(response.body).toMatchObject(JSON.parse(expected));
  else expect(response.text).toContain(expected);
}

/** The path of every page of the manual. */
export const manual = readdirSync('docs', { recursive: true, encoding: 'utf8' })
  .filter((name) => name.endsWith('.md'))
  .map((name) => `docs/${name}`);
