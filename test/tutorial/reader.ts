// Follows the tutorial as its reader would. What the text may say:
//
//   a `sh` block         commands to run
//   a `text` block       what the terminal then shows, with … for any text
//   any other block      a file, which the paragraph above it ends by naming
//   a picture            the browser at that point
//   a phrase of PHRASES  an action, or something to see. Bold text and <addresses> must be part of one
import { marked, type MarkedToken } from 'marked';
import type { Page } from 'playwright-core';
import { expect, vi } from 'vitest';
import { expectText } from '../support/browser.ts';
import { previewIn, screenshot } from './browser.ts';
import type { Machine } from './machine.ts';
import { quotePattern } from './quote.ts';

export interface Reader {
  machine: Machine;
  tab: Page;
  machines: { own: Machine; server: Machine };
  tabs: { first: Page; private: Page };
  /** Puts the test's ports into the addresses of a text. */
  withPorts: (text: string) => string;
}

interface Step {
  /** As the tutorial has it. */
  text: string;
  follow: (reader: Reader) => unknown;
}

const LABEL = String.raw`\*\*([^*]+)\*\*`;
const VALUE = '`([^`]+)`';
const PASSWORD = 'a long enough password';

const field = (tab: Page, name: string) =>
  tab
    .getByRole('textbox', { name, exact: true })
    .or(tab.getByRole('spinbutton', { name, exact: true }))
    .or(tab.getByRole('combobox', { name, exact: true }));

/** A link or a button is found by the words that it shows, which may be only a part of its accessible name. */
const control = (tab: Page, words: string) =>
  tab
    .locator('a, button')
    .filter({ has: tab.getByText(words, { exact: true }), visible: true })
    .first();

const printed = ({ serverOutput }: Machine, label: string) =>
  new RegExp(`${label}: (\\S+)`).exec(serverOutput())![1];

const PHRASES: Record<string, (reader: Reader, ...parts: string[]) => unknown> = {
  'Stop the server with Ctrl-C': ({ machine }) => machine.pressCtrlC(),
  'On the server,': (reader) => (reader.machine = reader.machines.server),
  'On your own machine,': (reader) => (reader.machine = reader.machines.own),
  'In a private window,': (reader) => (reader.tab = reader.tabs.private),
  'In your first window,': (reader) => (reader.tab = reader.tabs.first),
  'Open <(\\S+)>': ({ tab, withPorts }, url) => tab.goto(withPorts(url)),
  'Open the one-time link': ({ tab, machine }) => tab.goto(printed(machine, 'one-time link')),
  'Open the link that you copied': async ({ tab, tabs }) =>
    tab.goto(await vi.waitUntil(() => tabs.first.evaluate<string>('navigator.clipboard.readText()'), 20_000)),
  [`Click ${LABEL}`]: ({ tab }, label) => control(tab, label).click(),
  [`Choose ${VALUE} in ${LABEL}`]: ({ tab }, value, label) =>
    field(tab, label).selectOption({ label: value }),
  [`Set ${LABEL} to ${VALUE}`]: ({ tab }, label, value) => field(tab, label).fill(value),
  [`${VALUE} in ${LABEL}`]: ({ tab }, value, label) => field(tab, label).fill(value),
  [`a password in ${LABEL}`]: ({ tab }, label) => field(tab, label).fill(PASSWORD),
  [`Upload ${VALUE} as the ${LABEL}`]: ({ tab, machine }, path, label) =>
    tab
      .locator('[data-field]', { has: tab.getByText(label, { exact: true }) })
      .locator('input[type=file]')
      .setInputFiles(machine.pathOf(path)),
  [`You should see ${LABEL}(?: and ${LABEL})?`]: async ({ tab }, ...texts) => {
    for (const text of texts) await expectText(tab.locator('body'), text);
  },
  [`The preview should show ${LABEL}`]: ({ tab }, text) => previewIn(tab).getByText(text).waitFor(),
  '!\\[[^\\]]+\\]\\(screenshots/(\\S+)\\)': ({ tab }, name) => screenshot(tab, name),
};

/** Throws on a block or an instruction that it cannot follow, so that none is passed over. */
export function stepsIn(markdown: string): Step[] {
  const tokens = (marked.lexer(markdown) as MarkedToken[]).filter(({ type }) => type !== 'space');
  return tokens.flatMap((token, index) => {
    if (token.type === 'code') return stepsInBlock(token.lang, token.text, tokens[index - 1].raw.trim());
    return token.type === 'list' ? token.items.flatMap(stepsInListItem) : stepsInProse(token.raw);
  });
}

function stepsInListItem({ text }: { text: string }): Step[] {
  const steps = stepsInProse(text);
  if (steps.length === 0) throw new Error(`This item holds no instruction: ${text}`);
  return steps;
}

function stepsInProse(prose: string): Step[] {
  const line = prose.replace(/\s+/g, ' ');
  const anyPhrase = new RegExp(Object.keys(PHRASES).join('|'), 'gi');
  if (/\*\*|<http|!\[|```/.test(line.replace(anyPhrase, '')))
    throw new Error(`A part of this cannot be followed: ${line}`);

  return (line.match(anyPhrase) ?? []).flatMap((text) =>
    Object.entries(PHRASES).flatMap(([phrase, follow]) => {
      const parts = new RegExp(`^${phrase}$`, 'i').exec(text)?.slice(1).filter(Boolean);
      return parts ? { text, follow: (reader: Reader) => follow(reader, ...parts) } : [];
    }),
  );
}

function stepsInBlock(language: string | undefined, text: string, above: string): Step[] {
  if (language === 'sh') return text.split('\n').map((line) => ({ text: line, follow: running(line) }));
  if (language === 'text') return [{ text, follow: expectingOutput(text) }];
  const [, path] = /(?:create|replace)\s`(\S+)`:$/i.exec(above) ?? [];
  if (!path) throw new Error(`This block is no command, output or named file:\n${text}`);
  return [{ text: path, follow: ({ machine }) => machine.save(path, text) }];
}

function running(command: string): Step['follow'] {
  return ({ machine, machines, withPorts }) =>
    machine.run(withPorts(command).replace(/\bKEY\b/, () => printed(machines.server, 'Full-access key')));
}

function expectingOutput(text: string): Step['follow'] {
  return ({ machine, withPorts }) => expect.poll(machine.output).toMatch(quotePattern(withPorts(text)));
}
