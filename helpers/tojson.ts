import { LONG_TEXT, type Helper } from './kit/helper.ts';
import { replaceEach, unicodeEscape } from './kit/escapers.ts';
import { JsonText } from './kit/values.ts';

/** `{{{tojson posts}}}` prints JSON that is safe inside a `<script>`. */
export const tojson: Helper = ({ args: [value], pass: { render } }) => {
  const json = JSON.stringify(value ?? null);
  const text = json.length < LONG_TEXT ? safeInScript(json) : render.withinTime(() => safeInScript(json));
  return new JsonText(text, value);
};

export function scriptSafeJson(value: unknown): string {
  return safeInScript(JSON.stringify(value ?? null));
}

function safeInScript(json: string): string {
  return replaceEach(json, /[<>&'\u2028\u2029]/g, unicodeEscape);
}
