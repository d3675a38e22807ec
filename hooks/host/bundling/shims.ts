import type { OnResolveArgs, OnResolveResult, PluginBuild } from 'esbuild';

type Shim = (expression: string, wanted: OnResolveArgs) => OnResolveResult;

/** An expression that gives one of Node's modules, or of the hook process's own. */
export function provided(specifier: string): string {
  return `__pagehook.require(${JSON.stringify(specifier)})`;
}

/** Returns a function that resolves an import to a virtual module, which exports the value of an expression. */
export function addShims(build: PluginBuild): Shim {
  build.onResolve({ filter: /./, namespace: 'as-module' }, ({ importer }) => ({
    path: importer,
    namespace: 'value',
  }));
  build.onLoad({ filter: /./, namespace: 'value' }, ({ path }) => ({
    contents: `module.exports = ${path};`,
  }));
  build.onLoad({ filter: /./, namespace: 'as-module' }, () => ({
    contents: `
      const whole = require('value');
      export default whole.__esModule && 'default' in whole ? whole.default : whole;
      export * from 'value';`,
  }));

  return (expression, { kind, importer, path }) => {
    // In an ES module, esbuild imports a whole CommonJS value as the default export, even if the value has a `default`
    // of its own.
    const needsDefault = kind !== 'require-call' && (/\.m[jt]s$/.test(importer) || path === 'codehooks-js');
    return { path: expression, namespace: needsDefault ? 'as-module' : 'value' };
  };
}
