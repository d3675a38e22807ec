// An ESLint rule that keeps knowledge of field types in their registries. It goes by TypeScript's types, since many
// other things are called `type`, and some of them may be "text" or "file" too.

/** No other union of strings has this member. */
const MARKER = 'float_number';
const SEARCHES = ['includes', 'indexOf', 'has', 'get', 'test'];

export const noFieldTypeTests = {
  meta: {
    type: 'problem',
    messages: {
      tested:
        "Do not test the name of a field's type. Ask fieldTypeOf(field), and add a property there if none fits.",
    },
  },
  create(context) {
    const services = context.sourceCode.parserServices;
    function check(node) {
      const type = services.getTypeAtLocation(node);
      if (type.isUnion() && type.types.some(({ value }) => value === MARKER)) {
        context.report({ node, messageId: 'tested' });
      }
    }

    return {
      'BinaryExpression[operator=/^[!=]==$/]'({ left, right }) {
        // A comparison with a variable asks whether a type is missing or has changed, which names no type.
        if (typeof right.value === 'string') check(left);
        if (typeof left.value === 'string') check(right);
      },
      SwitchStatement: ({ discriminant }) => check(discriminant),
      'MemberExpression[computed=true]': ({ property }) => check(property),
      CallExpression({ callee, arguments: [first] }) {
        if (first && SEARCHES.includes(callee.property?.name)) check(first);
      },
    };
  },
};
