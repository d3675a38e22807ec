import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { collectionTypes } from '../../server/openapi/typescript.ts';
import { manual } from '../support/manual.ts';
import { useSite, writeFiles } from '../support/server.ts';
import { evaluator, valueOf } from './support.ts';

const site = useSite('sqlite', { 'site.json': {}, ...evaluator });

const DECLARATIONS = 'public/hook-api.d.ts';
const declarations = readFileSync(DECLARATIONS, 'utf8');
const withNodeTypes = { types: ['node'], typeRoots: [resolve('node_modules/@types')] };

/** The compiler's errors for these files beside the declarations, each as `file: message`. */
function typeErrors(files: Record<string, string>, options: ts.CompilerOptions = {}): string[] {
  const all = { 'pagehook.d.ts': declarations, ...files };
  const folder = writeFiles(all);
  const paths = Object.keys(all).map((name) => join(folder, name));
  const program = ts.createProgram(
    paths.filter((path) => !path.endsWith('.json')),
    {
      strict: true,
      noEmit: true,
      target: ts.ScriptTarget.ES2023,
      module: ts.ModuleKind.Preserve,
      moduleDetection: ts.ModuleDetectionKind.Force,
      lib: ['lib.es2023.d.ts'],
      types: [],
      ...options,
    },
  );
  return program
    .getSourceFiles()
    .filter(({ fileName }) => paths.includes(fileName))
    .flatMap((file) => ts.getPreEmitDiagnostics(program, file))
    .map(
      ({ file, messageText }) =>
        `${file?.fileName.slice(folder.length + 1)}: ${ts.flattenDiagnosticMessageText(messageText, ' ')}`,
    );
}

const sample = `
  import { Cloud as Imported } from 'pagehook';
  Imported.get('/posts/:id', Cloud.rateLimit({ max: 5, window: '1m' }), async (req, res) => {
    const post = await Cloud.db.getOne('posts', req.params.id);
    const found = await new Cloud.Query('posts').equalTo('title', post.title.trim()).descending('title').find();
    for await (const other of Cloud.db.find('undeclared')) res.write(other.anything);
    res.json([found[0].get('title'), req.files.photo?.data.length, req.customer?.id], { status: 201 });
  });
  Cloud.before('created', 'posts', (req, res) => (req.object.has('title') ? res.success() : res.error('title', 'is needed')));
  Cloud.define('count', () => Cloud.kv.incr('count', 1, { ttl: '1h' }), { access: 'public' });
  Cloud.workflow('greet', async ({ input, step }) => (await step.run('load', () => input.name as string)).length);
`;

const nimbuSample = `
  Cloud.after('customer.created', (req) => [req.actor?.id, req.lastUpdatedAt?.getTime()]);
  Cloud.before('channel.entries.updated', 'posts', (req) => req.object.changedAttributes());
  Cloud.define('find', (req) => Cloud.Query('posts').equalTo('request', req.meta.request_id).find());
`;

/** Hooks may name any type of the released declarations. */
const releasedTypes = `
  Data Fields Bytes Duration List Name RecordOf<'posts'> Field<'posts'> Named<'a',1> Entry EntryList<'posts'> Comparison
  Ordering Query EntryClass<'posts'> Results<1> Find Which Read Scan Upsert Write Operation Database Keyed KeyValues Upload
  Customer Request Sent Send Refuse Response Handler Route Cors RateLimit Guard<{}> Users Change Changing<'posts'> Verdict
  Trigger Outcome Callable Retries Retry JobOptions Start Repeat Running Job Run Started StepOptions<1> Wait Step Workflow
  Control Runs Mail Cloud`;

const mistakes = [
  `Cloud.db.getOne('posts', 'id').then((post) => post.titel);`,
  `Cloud.get('/', (req, res) => res.jsno(1));`,
  `Cloud.before('saved', 'posts', () => {});`,
  `Cloud.get('/:id', { id: 5 }, () => {});`,
  `Cloud.mail.send({ to: 'ann@example.com', subject: 'Hello', txet: 'Hello' });`,
];

test('the declarations accept a correct hook, refuse mistakes, and name all of Cloud', async () => {
  const members = await valueOf(
    site,
    `return { Cloud: Object.getOwnPropertyNames(Cloud), ...Object.fromEntries(
    ['db', 'kv', 'runs', 'mail'].map((name) => ['Cloud.' + name, Object.keys(Cloud[name])])) }`,
  );
  const complete = Object.entries<string[]>(members).map(
    ([owner, names]) =>
      `({ ${names.map((name) => `${name}: 1`).join()} }) satisfies Record<keyof typeof ${owner}, 1>;`,
  );
  const posts = collectionTypes([{ name: 'posts', fields: { title: { type: 'text', required: true } } }]);
  const errors = typeErrors({
    'pagehook.d.ts': declarations + posts,
    'sample.ts': sample + complete.join('\n'),
    'nimbu.ts': nimbuSample,
    'released.ts': `type Released = [${releasedTypes.replace(/\S+/g, 'Pagehook.$&,')}];`,
    ...Object.fromEntries(mistakes.map((source, at) => [`mistake${at}.ts`, source])),
  });
  expect(errors).toEqual(mistakes.map((_, at) => expect.stringContaining(`mistake${at}.ts`)));
});

test('an installed openworkflow keeps its own types', () => {
  const errors = typeErrors({
    'node_modules/openworkflow/index.d.ts': `export const installed: true;`,
    'hook.ts': `import { installed } from 'openworkflow';`,
  });
  expect(errors).toEqual([]);
});

/** Every declared method, function and constructor, with its description and examples. */
function declaredMethods(): { name: string; description: string; examples: string[] }[] {
  const program = ts.createProgram([DECLARATIONS], { strict: true, lib: ['lib.es2023.d.ts'], types: [] });
  const checker = program.getTypeChecker();
  const methods: ReturnType<typeof declaredMethods> = [];

  function isMethod(node: ts.Node): boolean {
    if (ts.isMethodSignature(node) || ts.isFunctionDeclaration(node)) return true;
    if (!ts.isPropertySignature(node)) return false;
    const type = checker.getTypeAtLocation(node).getNonNullableType();
    return type.getCallSignatures().length + type.getConstructSignatures().length > 0;
  }

  function visit(node: ts.Node): void {
    // The condition of a conditional type declares nothing.
    if (ts.isConditionalTypeNode(node)) return;
    if (isMethod(node)) {
      const comment = ts.getJSDocCommentsAndTags(node).find(ts.isJSDoc);
      const examples = comment?.tags?.filter(({ tagName }) => tagName.text === 'example') ?? [];
      methods.push({
        name: (node as ts.MethodSignature).name.getText(),
        description: ts.getTextOfJSDocComment(comment?.comment) ?? '',
        examples: examples.map((tag) => ts.getTextOfJSDocComment(tag.comment) ?? ''),
      });
    }
    ts.forEachChild(node, visit);
  }
  visit(program.getSourceFile(DECLARATIONS)!);
  return methods;
}

test('every method has a description, and an example that uses it and type-checks', () => {
  const methods = declaredMethods();
  expect(methods.length).toBeGreaterThan(150);
  const undocumented = methods.filter(
    ({ name, description, examples }) => description === '' || !examples.some((code) => code.includes(name)),
  );
  expect(undocumented).toEqual([]);

  const examples = methods.map(({ name, examples }, at) => [`${name}-${at}.ts`, examples.join('\n')]);
  const variables = `declare const req: Pagehook.Request, res: Pagehook.Response, post: Pagehook.Entry,
    posts: Pagehook.EntryList<string>, query: Pagehook.Query, step: Pagehook.Step, run: Pagehook.Running;`;
  expect(typeErrors({ 'variables.d.ts': variables, ...Object.fromEntries(examples) }, withNodeTypes)).toEqual(
    [],
  );
});

test('every hook example in the manual type-checks', () => {
  const pages = ['README.md', ...manual];
  const examples = pages.flatMap((page) =>
    [...readFileSync(page, 'utf8').matchAll(/^```(js|ts|json)(?: (\S+))?\n(.*?)^```$/gms)].flatMap(
      ([, language, path, code = ''], at) => {
        // A block that names no file is a hook only if it uses `Cloud`.
        const isHook = path
          ? /^hooks\/|^pages\/.*\.js$/.test(path)
          : language !== 'json' && code.includes('Cloud.');
        return isHook ? [[`${page}/${path ?? `${at}.${language}`}`, code]] : [];
      },
    ),
  );
  expect(examples.length).toBeGreaterThan(15);

  // The declarations leave out the vendors' globals, whose names a site's own scripts may be using.
  const vendors = `declare const db: {
    get(path: string, query: object, hints: object, done: (error: Error | null, records: object[]) => void): void;
  };
  declare const Nimbu: {
    Cloud: Pagehook.Cloud;
    Customer: {
      signUp(email: string, password: string, fields: object): Promise<Pagehook.Entry & { getSessionToken(): string }>;
    };
  };
  declare module 'lib/*';`;
  const errors = typeErrors(
    { 'vendors.d.ts': vendors, ...Object.fromEntries(examples) },
    {
      ...withNodeTypes,
      paths: { 'codehooks-js': [resolve('node_modules/codehooks-js')] },
      // JavaScript has no annotations, so a parameter or a caught error may have no type.
      checkJs: true,
      noImplicitAny: false,
      useUnknownInCatchVariables: false,
    },
  );
  expect(errors).toEqual([]);
});
