import { existsSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import ts from 'typescript';

export const textOf = (folder: string, path: string) =>
  existsSync(join(folder, path)) ? readFileSync(join(folder, path), 'utf8') : undefined;

/** A generator's source, with `body` on its second line. */
export const generator = (name: string, body: string, settings = 'watchPatterns: []') =>
  `import fs from 'node:fs'; export default { name: '${name}', ${settings}, async generate(context) {\n${body}\n} };`;

/** What the compiler finds in these files, under its strictest settings. */
export function typeErrors(folder: string, files: string[], options: ts.CompilerOptions = {}) {
  const program = ts.createProgram(
    files.map((file) => join(folder, file)),
    {
      strict: true,
      exactOptionalPropertyTypes: true,
      noUncheckedIndexedAccess: true,
      noPropertyAccessFromIndexSignature: true,
      erasableSyntaxOnly: true,
      target: ts.ScriptTarget.ES2022,
      module: ts.ModuleKind.Preserve,
      lib: ['lib.es2022.d.ts', 'lib.dom.d.ts'],
      types: [],
      typeRoots: [resolve('node_modules/@types')],
      ...options,
    },
  );
  return files
    .map((file) => program.getSourceFile(join(folder, file))!)
    .flatMap((file) => [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)])
    .map(({ file, start, messageText }) => {
      const line = file!.text.split('\n')[file!.getLineAndCharacterOfPosition(start!).line];
      return `${line.trim()}: ${ts.flattenDiagnosticMessageText(messageText, ' ')}`;
    });
}
