/** What an API key may do over MCP. None implies another, and a full-access key has them all. */
export const SCOPES = ['read', 'draft', 'publish', 'delete', 'code'] as const;
export type Scope = (typeof SCOPES)[number];
