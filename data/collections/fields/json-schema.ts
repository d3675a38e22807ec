import type { ErrorObject } from 'ajv';
import { AppError, messageOf, type FieldProblem } from '../../errors.ts';
import type { JsonObject } from '../../json.ts';
import { patternSize } from '../../query/pattern-cost.ts';
import { compileRegex } from '../../query/pattern.ts';

/** Fails with a `SchemaError`. */
export interface JsonSchemaCheck {
  (fields: JsonObject): void;
  /** The size of its largest pattern, or Infinity if it has one that can backtrack. */
  costPerByte: number;
}

/** A validation error that also carries Ajv's own error objects, which codehooks.io's clients read. */
export class SchemaError extends AppError {
  readonly schemaError: ErrorObject[];

  constructor(errors: ErrorObject[]) {
    super(400, 'Unable to save record (validation)', {
      name: 'ValidationError',
      list: errors.map(problemOf),
    });
    this.schemaError = errors;
  }
}

const MAX_ERRORS = 100;

export async function compileJsonSchema({ $schema, ...schema }: JsonObject): Promise<JsonSchemaCheck> {
  const isRecent = typeof $schema === 'string' && $schema.includes('2020-12');
  const Ajv = isRecent ? (await import('ajv/dist/2020.js')).Ajv2020 : (await import('ajv')).Ajv;
  const { fullFormats: formats } = await import('ajv-formats/dist/formats.js');
  let costPerByte = 0;

  /** Visitors write the text, so a pattern runs in linear time wherever RE2 can take it. */
  function regExp(
    pattern: string,
    flags: string,
  ): { test: (text: string) => boolean; toString: () => string } {
    try {
      const test = compileRegex(pattern, '');
      costPerByte = Math.max(costPerByte, patternSize({ op: 'regex', pattern, flags: '' }));
      return { test, toString: () => pattern };
    } catch {
      costPerByte = Infinity;
      return new RegExp(pattern, flags);
    }
  }
  // Ajv asks for this name, and uses it only in the code that it writes to files.
  regExp.code = 'regExp';

  try {
    const ajv = new Ajv({ allErrors: true, strict: false, logger: false, formats, code: { regExp } });
    const isValid = ajv.compile({ ...schema, $async: false });
    const check = (fields: JsonObject): void => {
      if (!isValid(fields)) throw new SchemaError((isValid.errors ?? []).slice(0, MAX_ERRORS));
    };
    return Object.assign(check, { costPerByte });
  } catch (error) {
    throw new AppError(400, `jsonSchema: ${messageOf(error)}`);
  }
}

function problemOf({ instancePath, keyword, params, message = 'is not valid' }: ErrorObject): FieldProblem {
  const named: unknown = params.missingProperty ?? params.additionalProperty;
  const field = [...instancePath.split('/').slice(1), ...(typeof named === 'string' ? [named] : [])].join(
    '.',
  );
  if (keyword === 'required') return { field, message: ['Missing required field', 'REQUIRED'] };
  return { field, message: [message.charAt(0).toUpperCase() + message.slice(1), 'SCHEMA'] };
}
