// The schemas of workflow inputs and event payloads. They run here, where a slow one meets the deadline of a hook.
import type { ErrorObject } from 'ajv';
import type { Fields } from '../../protocol/messages.ts';
import {
  describeProblems,
  schemaKeyOf,
  type Payload,
  type PayloadProblem,
  type Schema,
  type SchemaTarget,
} from '../../protocol/payloads.ts';
import { library } from '../libraries.ts';
import type { Registry } from '../registry.ts';

/** A zod, Valibot or ArkType schema. */
interface StandardSchema {
  '~standard': {
    validate(value: unknown): Promise<StandardResult> | StandardResult;
    jsonSchema?: { input(options: { target: string }): Fields };
  };
}

interface StandardResult {
  value?: unknown;
  issues?: { message: string; path?: (PropertyKey | { key: PropertyKey })[] }[];
}

const MAX_PROBLEMS = 20;

const isStandard = (given: unknown): given is StandardSchema => '~standard' in Object(given);

/** Compiles a Standard Schema or a JSON Schema, and throws for anything else. */
export function compileSchema(given: unknown): Schema {
  const schema = isStandard(given) ? fromStandardSchema(given) : fromJsonSchema(given);
  return async (value = null) => {
    const result = await schema(value);
    if (value !== null || result.problems.length === 0) return result;
    // JSON turns a missing value into null, which an optional schema would refuse.
    const asMissing = await schema(undefined);
    return asMissing.problems.length === 0 ? asMissing : result;
  };
}

function fromStandardSchema({ '~standard': standard }: StandardSchema): Schema {
  return async (given) => {
    const { value, issues = [] } = await standard.validate(given);
    const problems = issues.slice(0, MAX_PROBLEMS).map(({ message, path = [] }) => ({
      field: Array.from(path, (part) => String(typeof part === 'object' ? part.key : part)).join('.'),
      message,
    }));
    return { value, problems };
  };
}

function fromJsonSchema(given: unknown): Schema {
  if (
    Object.prototype.toString.call(given) !== '[object Object]' ||
    Object.values(given as Fields).some((value) => typeof value === 'function')
  )
    throw new TypeError("A schema must be a Standard Schema, such as one of zod's, or a JSON Schema.");
  const { $schema, ...schema } = given as Fields;
  const { Ajv, Ajv2020, formats } = library('json-schema');
  const Validator = String($schema).includes('2020-12') ? Ajv2020 : Ajv;
  const validator = new Validator({ allErrors: true, strict: false, logger: false, formats });
  const isValid = validator.compile({ ...schema, $async: false });
  return (value) => {
    const errors = isValid(value) ? [] : (isValid.errors ?? []);
    return Promise.resolve({ value, problems: errors.slice(0, MAX_PROBLEMS).map(problemOf) });
  };
}

function problemOf({ instancePath, keyword, params, message = 'is not valid' }: ErrorObject): PayloadProblem {
  const named: unknown = params.missingProperty ?? params.additionalProperty;
  return {
    field: [...instancePath.split('/').slice(1), ...(typeof named === 'string' ? [named] : [])].join('.'),
    message: keyword === 'required' ? 'is required' : message,
  };
}

/** The schema as JSON Schema, which can be stored, if it is one or its library can write it as one. */
export function jsonSchemaOf(given: unknown): unknown {
  if (!isStandard(given)) return given;
  try {
    return given['~standard'].jsonSchema?.input({ target: 'draft-2020-12' });
  } catch {
    return undefined;
  }
}

export function declareSchema(registry: Registry, target: SchemaTarget, given: unknown): void {
  const subject = `The schema of "${target.event ?? target.workflow?.name ?? ''}"`;
  if (!registry.isLoading) throw new Error(`${subject} must be defined as the code loads, not later.`);
  if (registry.schemas.has(schemaKeyOf(target))) throw new Error(`${subject} is defined twice.`);
  registry.schemas.set(schemaKeyOf(target), compileSchema(given));
}

/** Answers the host, which asks before it stores a payload. */
export async function findProblems({ schemas }: Registry, payload: Payload): Promise<PayloadProblem[]> {
  const { value, jsonSchema } = payload;
  const { problems = [] } = (await schemas.get(schemaKeyOf(payload))?.(value)) ?? {};
  if (problems.length > 0 || jsonSchema === undefined) return problems;
  return (await compileSchema(jsonSchema)(value)).problems;
}

/** The value as its schema transforms it. Payloads are stored as they were sent, so each use transforms them once. */
export async function parsed(
  schema: Schema | undefined,
  target: SchemaTarget,
  given: unknown,
): Promise<unknown> {
  if (!schema) return given;
  const { value, problems } = await schema(given);
  if (problems.length === 0) return value;
  const list = problems.map(({ field, message }) => ({ field, message: [message, 'SCHEMA'] }));
  throw Object.assign(new TypeError(describeProblems(target, problems)), {
    status: 400,
    list,
    isBadPayload: true,
  });
}

/** An event as its listeners get it. The server's own events have no schema. */
export async function parsedEvent({ schemas }: Registry, event: Fields): Promise<Fields> {
  const target = { event: String(event.type) };
  const schema = schemas.get(schemaKeyOf(target));
  if (!schema || event.source === 'runs' || event.source === 'records') return event;
  return { ...event, data: await parsed(schema, target, event.data) };
}
