import { snippetCompletion, type CompletionContext, type CompletionResult } from '@codemirror/autocomplete';
import { EditorState, type Extension } from '@codemirror/state';

const ROUTE = "('/${path}', async (req, res) => {\n\t${}\n});";
const TRIGGER = "('${created}', '${collection}', async (req, res) => {\n\t${}\n});";

/** The snippet that follows each member's name. `${…}` is a tab stop. */
const MEMBERS: Partial<Record<keyof Pagehook.Cloud, string>> = {
  get: ROUTE,
  post: ROUTE,
  put: ROUTE,
  patch: ROUTE,
  delete: ROUTE,
  all: ROUTE,
  before: TRIGGER,
  after: TRIGGER,
  define: "('${name}', async (req, res) => {\n\t${}\n});",
  job: "('${name}', async (req) => {\n\t${}\n});",
  cron: "('${name}', '${0 3 * * *}', async () => {\n\t${}\n});",
  workflow: "('${name}', async ({ input, step }) => {\n\t${}\n});",
  on: "('${type}', async (event) => {\n\t${}\n});",
  emit: "('${type}', ${data})",
  run: "('${name}', ${params})",
  schedule: "('${job}', ${params})",
  flag: "('${name}')",
  Query: "('${}')",
  Object: "('${}')",
  use: '(${})',
  basicAuth: '(${users})',
  cors: '(${})',
  rateLimit: '(${})',
  db: '',
  kv: '',
  mail: '',
  runs: '',
  settings: '',
};

const MEMBER = /\bCloud\.(\w*)$/;
const COLLECTION = /\bCloud\.(?:Query\(|Object\(|db\.\w+\(|(?:before|after)\([^,]+,)\s*['"`]([\w-]*)$/;

/** Autocompletes `Cloud` and its members, and collection names in the arguments that take one. */
export function hookCompletion(collections: readonly string[]): Extension {
  const members = Object.entries(MEMBERS).map(([label, rest]) => snippetCompletion(label + rest, { label }));
  const names = collections.map((label) => ({ label, detail: 'collection' }));

  function autocomplete({ state, pos }: CompletionContext): CompletionResult | null {
    const before = state.sliceDoc(state.doc.lineAt(pos).from, pos);
    const offers = [
      [MEMBER, members],
      [COLLECTION, names],
      [/(?:^\s*|await |new )(C\w*)$/, [{ label: 'Cloud' }]],
    ] as const;
    for (const [pattern, options] of offers) {
      const typed = pattern.exec(before)?.[1];
      if (typed !== undefined) return { from: pos - typed.length, options };
    }
    return null;
  }
  const data = [{ autocomplete }];
  return EditorState.languageData.of(() => data);
}
