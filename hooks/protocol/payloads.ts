/** What a schema is declared for: a workflow's input, an event that is sent to its runs, or an emitted event. */
export interface SchemaTarget {
  workflow?: { name: string; version?: string | null | undefined };
  event?: string;
}

export interface Payload extends SchemaTarget {
  value: unknown;
  /** A JSON Schema that applies besides the one that is declared. */
  jsonSchema?: unknown;
}

export interface PayloadProblem {
  /** A path such as `lines.0.price`. It is empty for the payload as a whole. */
  field: string;
  message: string;
}

/** Validates a value. Unless there are problems, it gives the value as the schema transforms it. */
export type Schema = (value: unknown) => Promise<{ value: unknown; problems: PayloadProblem[] }>;

export function schemaKeyOf({ workflow, event }: SchemaTarget): string {
  return JSON.stringify([workflow?.name, workflow?.version, event]);
}

/** `The input is not valid: sum: Expected a number; item: Missing required field` */
export function describeProblems({ event }: SchemaTarget, problems: PayloadProblem[]): string {
  const subject = event === undefined ? 'The input' : `The payload of the event "${event}"`;
  const texts = problems.map(({ field, message }) => (field === '' ? message : `${field}: ${message}`));
  return `${subject} is not valid: ${texts.join('; ')}`;
}
