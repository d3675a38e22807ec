import { Send } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { call, type Output } from '../../api/client.ts';
import { useAction, useApi } from '../../api/hooks.ts';
import { useStoredState } from '../../state/use-stored-state.ts';
import { useParameters } from '../../state/use-parameters.ts';
import { Button } from '../../ui/button.tsx';
import { SelectField, TextArea, TextField } from '../../ui/fields.tsx';
import { Form } from '../../ui/form.tsx';
import { formatJson, formatMs } from '../../ui/format.ts';
import { ErrorNotice, StatusBadge } from '../../ui/notice.tsx';
import { Snippet } from '../../ui/snippet.tsx';
import { headersOf, methodOf, METHODS, type TestRequest } from './test-request.ts';

type Answer = Output<'POST /request'>;

export function Tester({ start }: { start?: TestRequest | undefined }): ReactNode {
  const parameters = useParameters();
  const linked =
    parameters.get('method') === null
      ? undefined
      : { method: methodOf(parameters.get('method')), path: parameters.get('path') ?? '' };
  const [last, keep] = useStoredState('tester', {
    method: methodOf('GET'),
    path: '/cloud/routes/',
    body: '',
  });
  const [request, setRequest] = useState({ ...last, ...linked, ...start });
  // Headers are not saved in the browser, since they may contain an API key.
  const [headers, setHeaders] = useState('');
  const [answer, setAnswer] = useState<Answer>();
  const takesBody = !['GET', 'HEAD'].includes(request.method);

  function change(changes: Partial<typeof request>): void {
    setRequest({ ...request, ...changes });
    keep({ ...request, ...changes });
  }
  const send = useAction(
    async () => {
      const body = takesBody ? request.body : '';
      setAnswer(undefined);
      setAnswer(await call('POST /request', { ...request, body, headers: headersOf(headers, body !== '') }));
    },
    { showsError: true },
  );

  return (
    <div className="scrolls padded stack tester">
      <Form onSubmit={send.run}>
        <div className="row tight request-line">
          <SelectField
            label="Method"
            hidesLabel
            options={METHODS}
            value={request.method}
            onChange={(method) => change({ method })}
          />
          <TextField
            label="Path"
            hidesLabel
            className="code"
            required
            value={request.path}
            onChange={(path) => change({ path })}
          />
        </div>
        <TextArea
          label="Headers"
          className="code"
          placeholder="Accept: text/html"
          value={headers}
          onChange={setHeaders}
        />
        {takesBody && (
          <TextArea
            label="Body"
            className="code tall"
            placeholder='{ "name": "value" }'
            value={request.body}
            onChange={(body) => change({ body })}
          />
        )}
        <div className="row">
          <Button type="submit" variant="primary" icon={Send} isBusy={send.isBusy}>
            Send
          </Button>
          <p className="note grow">Sends a real request to the saved code, as a visitor.</p>
        </div>
      </Form>
      <ErrorNotice error={send.error} />
      {answer && <Response answer={answer} />}
    </div>
  );
}

function Response({ answer: { id, status, ms, headers, body, isCut } }: { answer: Answer }): ReactNode {
  const output = useApi('GET /log', { text: id, only: 'output' }).data ?? [];
  return (
    <section className="stack" aria-label="Response">
      <p className="row">
        <StatusBadge status={status} />
        <span className="note">
          {formatMs(ms)} · request {id}
        </span>
      </p>
      {output.length > 0 && <Snippet title="Output" text={output.map(({ text }) => text).join('\n')} />}
      {body !== '' && (
        <Snippet
          title={isCut ? 'The start of the body' : 'Body'}
          text={body === null ? '(not text)' : indented(body)}
        />
      )}
      <Snippet title="Response headers" text={headers.map((pair) => pair.join(': ')).join('\n')} />
    </section>
  );
}

function indented(body: string): string {
  try {
    return formatJson(JSON.parse(body));
  } catch {
    return body;
  }
}
