import { hasField, PENDING } from './values.ts';

interface Binding {
  value: unknown;
  /** The `this` where the name was defined. Only for that `this` does it shadow a field of the same name. */
  owner: unknown;
  onRead?: (() => void) | undefined;
  /** Left out when the root is listed, as by `{{{tojson this}}}`. */
  isHidden?: boolean;
}

/** The names that a page can use beside the fields of `this`: variables, `#context` keys and blocks. */
export interface Scope {
  /** `this` at the top of the page, and `@root`: a live view of the names. */
  readonly root: object;
  define(name: string, binding: Binding): void;
  /** `{{name}}`: a field of `self`, or else any name in scope. */
  read(self: unknown, name: string): unknown;
  /** `{{this.name}}` and `{{../name}}`: only what belongs to `holder`. */
  readFrom(holder: unknown, name: string): unknown;
  hasPending(): boolean;
  /** Runs `render` in a nested scope. */
  enclose<T>(render: () => T): T;
  /** Gives each iteration its own scope. Names that shadow no outer name remain visible after the loop. */
  loop<T>(render: (round: (renderRound: () => string) => string) => T): T;
  /** Renders a partial or an included page for `self`. */
  nest<T>(self: unknown, render: () => T): T;
  /** Returns advice for the author if the open partials and pages keep coming back to one variable, or else `''`. */
  explainRecursion(): string;
}

interface Frame {
  bindings?: Map<string, Binding>;
  outer?: Frame;
}

const ENDED_LOOP = Symbol('ended loop');

export function createScope(): Scope {
  let frame: Frame = {};
  const nested: unknown[] = [];

  function find(name: string, accepts?: (binding: Binding) => boolean): Binding | undefined {
    for (let each: Frame | undefined = frame; each; each = each.outer) {
      const binding = each.bindings?.get(name);
      if (binding && (!accepts || accepts(binding))) return binding;
    }
    return undefined;
  }

  function valueOf(binding: Binding | undefined): unknown {
    binding?.onRead?.();
    return binding?.value;
  }

  function names(): string[] {
    const found: string[] = [];
    for (let each: Frame | undefined = frame; each; each = each.outer) {
      found.unshift(...(each.bindings?.keys() ?? []));
    }
    return [...new Set(found)];
  }

  function readFrom(holder: unknown, name: string): unknown {
    const owned = find(name, ({ owner }) => owner === holder);
    if (owned || holder === root) return valueOf(owned ?? find(name));
    return hasField(holder, name) ? holder[name] : undefined;
  }

  function define(name: string, binding: Binding): void {
    (frame.bindings ??= new Map()).set(name, binding);
  }

  function enclose<T>(render: () => T): T {
    const outer = frame;
    frame = { outer };
    const result = render();
    frame = outer;
    return result;
  }

  const root: object = new Proxy(
    {},
    {
      get: (target, name): unknown =>
        typeof name === 'string' && find(name) ? readFrom(root, name) : Reflect.get(target, name),
      ownKeys: names,
      getOwnPropertyDescriptor(_target, name) {
        const binding = typeof name === 'string' ? find(name) : undefined;
        return binding && { configurable: true, enumerable: !binding.isHidden };
      },
    },
  );

  return {
    root,
    define,
    readFrom,
    enclose,
    read(self, name) {
      const binding = find(name);
      const isField = self !== root && binding?.owner !== self && hasField(self, name);
      return isField ? self[name] : valueOf(binding);
    },
    nest(self, render) {
      nested.push(self);
      const result = render();
      nested.pop();
      return result;
    },
    explainRecursion() {
      const repeated = new Set(nested.filter((self, index) => nested.indexOf(self) < index));
      const isRepeated = (value: unknown): boolean => typeof value === 'object' && repeated.has(value);
      const name = names().find((each) => [find(each)?.value].flat().some(isRepeated));
      return name === undefined
        ? ''
        : ` A record has no field "${name}", so that name fell back to the page's variable. Write this.${name} to read only the record.`;
    },
    hasPending: () => names().some((name) => find(name)?.value === PENDING),
    loop(render) {
      const latest = new Map<string, Binding>();
      const result = render((renderRound) =>
        enclose(() => {
          const text = renderRound();
          frame.bindings?.forEach((binding, name) => latest.set(name, binding));
          return text;
        }),
      );
      for (const [name, binding] of latest) {
        if (!find(name, ({ owner }) => owner !== ENDED_LOOP)) define(name, { ...binding, owner: ENDED_LOOP });
      }
      return result;
    },
  };
}
