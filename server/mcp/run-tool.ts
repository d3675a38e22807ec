import type { CallToolResult } from '@modelcontextprotocol/server';
import { AppError } from '../../data/errors.ts';
import { MAX_RESULT_CHARACTERS } from './paging.ts';
import { requireScope, type Tool, type ToolCall } from './tool.ts';

const MAX_ERROR_CHARACTERS = 4000;

/** Runs a tool. A failure becomes a result with `isError`, which the model reads and can act on. */
export async function runTool(call: ToolCall, tool: Tool, input: unknown): Promise<CallToolResult> {
  const warnings: string[] = [];
  const actor = { ...call.actor, warn: (sentence: string): void => void warnings.push(sentence) };
  try {
    requireScope(call, tool.scopes, `The tool ${tool.listing.name}`);
    const result = await tool.run({ ...call, actor }, input);
    const text = JSON.stringify(
      warnings.length > 0 ? { ...result, warnings: [...new Set(warnings)].slice(0, 20) } : result,
    );
    if (text.length > MAX_RESULT_CHARACTERS)
      throw new AppError(
        413,
        `The result is longer than ${MAX_RESULT_CHARACTERS} characters. Ask for less of it.`,
      );
    return { content: [{ type: 'text', text }] };
  } catch (error) {
    logFailure(call, tool, error);
    const text = (await explain(call, tool, error)).slice(0, MAX_ERROR_CHARACTERS).toWellFormed();
    return { content: [{ type: 'text', text }], isError: true };
  }
}

function logFailure({ site, requestId: request }: ToolCall, { listing }: Tool, error: unknown): void {
  const subject = `The MCP tool ${listing.name} failed`;
  if (!(error instanceof AppError)) site.log.error({ request, err: error }, subject);
  else if (error.status >= 500 || error.detail !== undefined)
    site.log[error.status >= 500 ? 'error' : 'warn'](
      { request },
      `${subject}: ${error.detail ?? error.message}`,
    );
}

async function explain(
  { site, scopes, requestId }: ToolCall,
  { versionFrom }: Tool,
  error: unknown,
): Promise<string> {
  if (!(error instanceof AppError))
    return `The server failed to run this tool. The site's log has the cause, under the request ${requestId}.`;
  const { name, message, list = [], detail } = error;
  const lines = [message, ...list.map(({ field, message: [problem] }) => `${field}: ${problem}`)];
  // The detail may quote source code.
  if (detail !== undefined && scopes.includes('code')) lines.push((await site.siteLog.redactor())(detail));
  if (versionFrom && (name === 'StaleError' || error.status === 412))
    lines.push(
      `Nothing was changed. Call ${versionFrom}, apply your change to what it returns, and send that version.`,
    );
  return lines.join('\n');
}
