import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import reactHooks from 'eslint-plugin-react-hooks';
import typescript from 'typescript-eslint';
import { noFieldTypeTests } from './scripts/eslint-field-type-rule.js';

export default defineConfig(
  { ignores: ['dist', 'pagehook-data', 'public/hook-api.d.ts'] },
  js.configs.recommended,
  {
    files: ['**/*.{ts,tsx}'],
    ignores: ['test/**', 'starter/**', '*.config.ts'],
    extends: [typescript.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { pagehook: { rules: { 'no-field-type-tests': noFieldTypeTests } } },
    rules: {
      eqeqeq: 'error',
      'pagehook/no-field-type-tests': 'error',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-confusing-void-expression': [
        'error',
        { ignoreArrowShorthand: true, ignoreVoidReturningFunctions: true },
      ],
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true, argsIgnorePattern: '^_' }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/switch-exhaustiveness-check': [
        'error',
        { considerDefaultExhaustiveForUnions: true },
      ],
      'no-restricted-syntax': [
        'error',
        {
          selector: ':matches(Program, Program > ExportNamedDeclaration) > VariableDeclaration[kind!=const]',
          message: 'No module-level mutable state: keep it inside a factory.',
        },
      ],
    },
  },
  {
    files: ['data/collections/fields/registry.ts', 'admin/screens/collections/field-types/registry.ts'],
    rules: { 'pagehook/no-field-type-tests': 'off' },
  },
  { files: ['admin/**/*.{ts,tsx}'], extends: [reactHooks.configs.flat.recommended] },
  {
    files: ['test/**/*.ts', '*.config.ts'],
    extends: [typescript.configs.recommended],
    rules: { '@typescript-eslint/no-explicit-any': 'off' },
  },
  { files: ['scripts/*.js'], languageOptions: { globals: { process: 'readonly', console: 'readonly' } } },
  {
    // Hooks get these from the server, and a codehook's handlers are found by name.
    files: ['{starter,bench/site}/**/*.js'],
    languageOptions: {
      globals: { Cloud: 'readonly', db: 'readonly', console: 'readonly', process: 'readonly' },
    },
    rules: { 'no-unused-vars': ['error', { varsIgnorePattern: '^on[A-Z]+$' }] },
  },
  {
    files: ['bench/*/pocketbase/**/*.js'],
    languageOptions: {
      globals: Object.fromEntries(
        ['migrate', 'Collection', 'routerAdd', '$app', '$os', '$template', '__hooks'].map((name) => [
          name,
          'readonly',
        ]),
      ),
    },
  },
);
