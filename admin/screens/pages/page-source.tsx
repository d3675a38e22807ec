import { useMemo, type ReactNode } from 'react';
import type { PageFields } from '../../../server/admin-api/pages/fields.ts';
import { useApi } from '../../api/hooks.ts';
import { CodeEditor } from '../../editor/code-editor.tsx';
import { handlebarsColours } from '../../editor/handlebars-colours.ts';
import { handlebarsCompletion } from '../../editor/handlebars-completion.ts';
import { languageOf } from '../../editor/languages.ts';
import { useDebounced } from '../../state/use-debounced.ts';
import { useParameters } from '../../state/use-parameters.ts';
import { UNNAMED } from './preview-url.ts';

interface Props {
  at: string | null;
  fields: PageFields;
  onChange: (source: string) => void;
}

/** The first line that makes a page of any type a JavaScript route. */
const ROUTE_PAGE = /^\s*\/\/ *#!\/javascript\b/;

export function PageSource({ at, fields, onChange }: Props): ReactNode {
  const site = useApi('GET /pages').data;
  const collections = useApi('GET /collections').data;
  const line = Number(useParameters().get('line')) || undefined;
  const debounced = useDebounced(fields);
  const unsaved = { at, fields: { ...debounced, name: debounced.name || UNNAMED } };
  const problems = useApi('POST /page/problems', unsaved, { keepsPreviousData: true, gcTime: 0 });

  const extension = useMemo(() => {
    const completion = handlebarsCompletion({
      helpers: site?.helpers ?? [],
      pages: site?.pages.map(({ name }) => name) ?? [],
      collections: new Map(collections?.map(({ name, fields: declared }) => [name, Object.keys(declared)])),
    });
    return [handlebarsColours, completion];
  }, [site, collections]);

  return (
    <CodeEditor
      label="Source"
      hint="<h1>Hello, {{params.name}}</h1>"
      language={ROUTE_PAGE.test(fields.source) ? 'javascript' : languageOf(fields.type)}
      value={fields.source}
      onChange={onChange}
      extension={extension}
      problems={problems.data}
      line={line}
    />
  );
}
