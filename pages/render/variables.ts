import { trustOperators } from '../../helpers/json-body/fill.ts';
import type { Render } from '../../helpers/kit/rendering.ts';
import { createScope, type Scope } from '../../helpers/kit/scope.ts';
import { requestVariableOf } from './request-variable.ts';

/** Creates a scope with the variables that every page has. `extra` overrides them. */
export function scopeWithVariables(render: Render, extra: Record<string, unknown>): Scope {
  const { config, request, reads, trusted } = render;
  const { params, pathparams, member } = request;
  const scope = createScope();
  const owner = scope.root;

  const noteRequest = (): void => {
    render.hasReadRequest = true;
  };
  // Reading these counts even if they are empty, since the next visitor's may not be.
  const noteVisitor = (): void => {
    noteRequest();
    reads.visitor();
  };
  const trustSettings = (): void => render.once('settings', () => trustOperators(config.settings, trusted));

  scope.define('root', { owner, value: request.root });
  scope.define('db', { owner, value: config.name });
  scope.define('settings', { owner, value: config.settings, onRead: trustSettings });
  scope.define('params', { owner, value: params, onRead: noteRequest });
  scope.define('pathparams', { owner, value: pathparams, onRead: noteRequest });
  scope.define('request', { owner, value: requestVariableOf(render), onRead: noteRequest });
  scope.define('credentials', { owner, value: request.credentials, onRead: noteVisitor, isHidden: true });
  scope.define('member', { owner, value: member, onRead: noteVisitor, isHidden: true });
  scope.define('user', { owner, value: member?.email ?? '', onRead: noteVisitor, isHidden: true });
  for (const [name, value] of Object.entries(extra)) scope.define(name, { owner, value });
  return scope;
}
