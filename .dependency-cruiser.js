const layers = ['server', 'pages', 'helpers', 'hooks', 'jobs', 'data'];
const sharedWithAdmin =
  '^data/(json|audit/actions|auth/(roles|scopes)|pure/(form-options|language-names|renamed-from)|text/(fold|label|length))\\.ts$|^server/migrate/report\\.ts$';

/** Pure functions that both the server and the hook process need. */
const pureModules = '^data/pure/';

const openWorkflowAdapter = '^hooks/guest/native/background/openworkflow/';

const importsPointDown = layers.slice(1).map((layer, index) => ({
  name: `${layer}-imports-downwards`,
  comment: `Imports point one way: ${layers.join(' → ')}.`,
  severity: 'error',
  from: { path: `^${layer}/` },
  to: { path: `^(${layers.slice(0, index + 1).join('|')})/` },
}));

export default {
  forbidden: [
    ...importsPointDown,
    {
      name: 'guest-knows-only-messages',
      comment: 'The hook process reaches the host by messages alone.',
      severity: 'error',
      from: { path: '^hooks/(guest|protocol)/' },
      to: { path: `^(${layers.join('|')})/`, pathNot: ['^hooks/(guest|protocol)/', pureModules] },
    },
    {
      name: 'pure-modules-stay-pure',
      comment: 'These are bundled into the hook process, and must bring nothing of the server with them.',
      severity: 'error',
      from: { path: pureModules },
      to: { pathNot: pureModules },
    },
    {
      name: 'openworkflow-stays-behind-its-adapter',
      comment: 'One folder knows the workflow engine, its types included.',
      severity: 'error',
      from: { pathNot: openWorkflowAdapter },
      to: { path: 'node_modules/openworkflow/|^openworkflow(/|$)' },
    },
    {
      name: 'openworkflow-adapter-has-two-entry-points',
      comment: 'Other code uses only execute.ts and replay.ts.',
      severity: 'error',
      from: { pathNot: openWorkflowAdapter },
      to: { path: openWorkflowAdapter, pathNot: '/(execute|replay)\\.ts$' },
    },
    {
      name: 'stores-stay-behind-the-contract',
      comment: 'Only data/store knows which store runs.',
      severity: 'error',
      from: { pathNot: '^data/store/' },
      to: { path: '^data/store/(sqlite|mongodb)/|node_modules/(@types/)?(better-sqlite3|mongodb)/' },
    },
    {
      name: 'admin-talks-http',
      comment: 'The admin takes only types from the server, and a few modules that import nothing.',
      severity: 'error',
      from: { path: '^admin/' },
      to: { path: `^(${layers.join('|')})/`, pathNot: sharedWithAdmin, dependencyTypesNot: ['type-only'] },
    },
    { name: 'admin-shares-only-leaves', severity: 'error', from: { path: sharedWithAdmin }, to: {} },
    { name: 'no-cycles', severity: 'error', from: {}, to: { circular: true } },
  ],
  options: { doNotFollow: { path: 'node_modules' }, tsPreCompilationDeps: true },
};
