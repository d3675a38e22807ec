import type { Tool as Listing, ToolAnnotations } from '@modelcontextprotocol/server';
import * as z from 'zod';
import type { Scope } from '../../data/auth/scopes.ts';
import { AppError } from '../../data/errors.ts';
import { checkShape } from '../../data/validation/check-shape.ts';
import type { SiteCall } from '../admin-api/route.ts';

export interface ToolCall extends SiteCall {
  scopes: readonly Scope[];
  requestId: string;
  /** The site's origin, as the client addressed it. */
  origin: string;
}

const ANNOTATIONS = {
  reads: { readOnlyHint: true },
  adds: { readOnlyHint: false, destructiveHint: false },
  overwrites: { readOnlyHint: false, destructiveHint: true },
} satisfies Record<string, ToolAnnotations>;

interface Definition<Shape extends z.ZodRawShape> {
  name: string;
  title: string;
  description: string;
  /** A key needs any one of these. */
  scopes: readonly Scope[];
  effect: keyof typeof ANNOTATIONS;
  input: Shape;
  /** The tool that gives the current version, which a conflict tells the agent to call. */
  versionFrom?: string;
  handle(call: ToolCall, input: z.output<z.ZodObject<Shape>>): Promise<object>;
}

export interface Tool {
  /** The tool as `tools/list` gives it. */
  listing: Listing;
  scopes: readonly Scope[];
  versionFrom: string | undefined;
  run(call: ToolCall, input: unknown): Promise<object>;
}

export function defineTool<Shape extends z.ZodRawShape>(definition: Definition<Shape>): Tool {
  const { name, title, description, scopes, effect, versionFrom } = definition;
  // The schema is strict, since an agent would not notice that a misspelt argument was ignored.
  const schema = z.strictObject(definition.input);
  const inputSchema = z.toJSONSchema(schema, {
    io: 'input',
    unrepresentable: 'any',
  }) as Listing['inputSchema'];
  const annotations = { ...ANNOTATIONS[effect], openWorldHint: false };
  return {
    listing: { name, title, description, inputSchema, annotations },
    scopes,
    versionFrom,
    run: (call, input) => definition.handle(call, checkShape(schema, input)),
  };
}

export function mayCall(call: ToolCall, { scopes }: Pick<Tool, 'scopes'>): boolean {
  return scopes.some((scope) => call.scopes.includes(scope));
}

/** Fails unless the key has one of the scopes. `action` is the subject of the error message. */
export function requireScope(call: ToolCall, scopes: readonly Scope[], action: string): void {
  if (mayCall(call, { scopes })) return;
  throw new AppError(
    403,
    `${action} needs the scope ${scopes.join(' or ')}, and this API key has only ${call.scopes.join(', ')}. ` +
      "The site's administrator can make a key that has it.",
  );
}
