import { CircleAlert, CornerUpRight, Eye, Lock, Signpost } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import type { PagePreview } from '../../../server/admin-api/pages/try-page.ts';
import { useWorkspace } from '../../shell/workspace.ts';
import { Button } from '../../ui/button.tsx';
import { TextField } from '../../ui/fields.tsx';
import { Form } from '../../ui/form.tsx';
import { Notice } from '../../ui/notice.tsx';
import { Empty } from '../../ui/states.tsx';
import { DESKTOP_WIDTH, PreviewFrame } from './preview-frame.tsx';

export interface Login {
  name: string;
  pass: string;
}

interface Props {
  preview: PagePreview;
  address: string;
  isWide: boolean;
  onAddress: (address: string) => void;
  onLogin: (login: Login) => void;
}

export function PreviewResult({ preview, address, isWide, onAddress, onLogin }: Props): ReactNode {
  const { site } = useWorkspace();
  const { status, problem, redirect, type, body } = preview;
  const parameter = /\/:(\w+)/.exec(address)?.[0].slice(1);

  if (status === 401) {
    return <Empty icon={Lock} title="This page asks for a login" action={<LoginForm onLogin={onLogin} />} />;
  }
  if (status === 404 && parameter) {
    return (
      <Empty icon={Signpost} title="Enter a URL to preview">
        In the URL above, enter a value for <code>{parameter}</code>.
      </Empty>
    );
  }
  if (problem) {
    return (
      <Empty icon={CircleAlert} title={status === 404 ? 'Not found' : 'This page does not render yet'}>
        {textOfProblem(problem)}
      </Empty>
    );
  }
  if (redirect !== undefined) {
    return (
      <Empty icon={CornerUpRight} title="This page redirects">
        {redirect}
      </Empty>
    );
  }
  if (body.trim() === '') {
    return (
      <Empty icon={Eye} title="Nothing to show yet">
        The page appears here as you type.
      </Empty>
    );
  }
  if (!/^(text\/html|image\/svg)/.test(type)) {
    return (
      <pre className="scrolls padded" tabIndex={0}>
        {body}
      </pre>
    );
  }

  const origin = site.url ?? 'http://site.invalid';
  function follow(link: string): void {
    if (link.startsWith(`${origin}/`)) onAddress(link.slice(origin.length));
  }
  return (
    <>
      {site.url === null && (
        <Notice tone="warn">This site has no domain yet, so its styles and images cannot load.</Notice>
      )}
      <PreviewFrame
        html={body}
        base={origin + address}
        width={isWide ? DESKTOP_WIDTH : undefined}
        onLink={follow}
      />
    </>
  );
}

export function textOfProblem({ file, line, message }: NonNullable<PagePreview['problem']>): string {
  return line === undefined ? message : `${file}:${line}: ${message}`;
}

function LoginForm({ onLogin }: Pick<Props, 'onLogin'>): ReactNode {
  const [login, setLogin] = useState({ name: '', pass: '' });
  return (
    <Form className="row" onSubmit={() => onLogin(login)}>
      <TextField
        label="User"
        hidesLabel
        placeholder="User"
        value={login.name}
        onChange={(name) => setLogin({ ...login, name })}
      />
      <TextField
        label="Password"
        hidesLabel
        placeholder="Password"
        type="password"
        value={login.pass}
        onChange={(pass) => setLogin({ ...login, pass })}
      />
      <Button type="submit">Preview</Button>
    </Form>
  );
}
