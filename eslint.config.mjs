import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import ts from 'typescript-eslint';

/** A folder may import only from the rows below its own. */
const rows = [
  ['cli'],
  ['dashboard', 'testkit'],
  ['worker', 'records'],
  ['activities'],
  ['client', 'workflows'],
  ['src'],
];

const sandboxSafe = {
  src: { regex: '^(node:|@temporalio/)', message: 'The model does no I/O and runs in the workflow sandbox.' },
  workflows: {
    regex: '^(node:|@temporalio/(?!workflow$|common$))',
    message: 'Workflow code runs in a sandbox.',
  },
};

const folderRules = rows.flatMap((row, level) =>
  row.map((folder) => {
    const closed = [...rows.slice(0, level + 1).flat(), 'test', 'examples', 'bench'].filter(
      (other) => other !== folder,
    );
    const upward = {
      regex: `^((\\.\\./)+(${closed.join('|')})|execution-units)(/|$)`,
      message: `${folder}/ may import only from the folders below it: see docs/architecture.md.`,
    };
    return {
      files: [`${folder}/**/*.{ts,tsx}`],
      rules: {
        'no-restricted-imports': ['error', { patterns: [upward, sandboxSafe[folder]].filter(Boolean) }],
        '@typescript-eslint/explicit-module-boundary-types': 'error',
      },
    };
  }),
);

export default defineConfig(
  { ignores: ['dist', 'coverage', '**/fixtures', '**/node_modules'] },
  js.configs.recommended,
  ts.configs.strictTypeChecked,
  {
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: {
      eqeqeq: ['error', 'always', { null: 'ignore' }],
      '@typescript-eslint/consistent-type-imports': ['error', { fixStyle: 'inline-type-imports' }],
      '@typescript-eslint/no-confusing-void-expression': ['error', { ignoreArrowShorthand: true }],
      '@typescript-eslint/no-invalid-void-type': ['error', { allowAsThisParameter: true }],
      '@typescript-eslint/no-unnecessary-condition': ['error', { allowConstantLoopConditions: true }],
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true, argsIgnorePattern: '^_' }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
    },
  },
  folderRules,
  {
    files: ['workflows/**', 'src/**'],
    rules: {
      'no-restricted-syntax': [
        'error',
        {
          selector: ':matches(Program, ExportNamedDeclaration) > VariableDeclaration[kind!="const"]',
          message: 'All the workflows of a worker share these modules, so they may keep no state.',
        },
      ],
    },
  },
  {
    // Tests go without annotations, and pass wrong values on purpose.
    files: ['test/**', '**/*.test.ts'],
    rules: Object.fromEntries(
      [
        'no-explicit-any',
        'no-non-null-assertion',
        'no-unsafe-argument',
        'no-unsafe-assignment',
        'no-unsafe-call',
        'no-unsafe-member-access',
        'no-unsafe-return',
        'only-throw-error',
        'require-await',
      ].map((rule) => [`@typescript-eslint/${rule}`, 'off']),
    ),
  },
  {
    files: ['**/*.{js,mjs,cjs}'],
    extends: [ts.configs.disableTypeChecked],
    rules: { 'no-undef': 'off', '@typescript-eslint/no-require-imports': 'off' },
  },
);
