import js from '@eslint/js';
import globals from 'globals';
import typescript from 'typescript-eslint';

const FOLDERS = ['agent', 'bench', 'cli', 'modules', 'netlink-binding', 'simulator', 'text', 'web'];
const PURE = ['agent/protocol/**', 'agent/topology/**'];

/** Lets `files` import only the named folders, and nothing that matches `also`. */
function layer(files, allowed, ...also) {
  const barred = FOLDERS.filter((folder) => !allowed.includes(folder));
  const patterns = [`^(\\.\\./)+(${barred.join('|')})/`, ...also].map((regex) => ({
    regex,
    message: 'This crosses a layer: see docs/architecture.md.',
  }));
  return { files, rules: { 'no-restricted-imports': ['error', { patterns }] } };
}

export default typescript.config(
  { ignores: ['dist', 'out', 'release', '.cache'] },
  js.configs.recommended,
  typescript.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['web/browser/**', 'test/system/**', 'test/fixtures/dashboard/pages.ts'],
    languageOptions: { globals: globals.browser },
  },
  {
    files: FOLDERS.map((folder) => `${folder}/**/*.ts`),
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  // tsc does not read the tests, so this is what finds a missing import in one that seldom runs.
  { files: ['test/**'], rules: { '@typescript-eslint/no-explicit-any': 'off', 'no-undef': 'error' } },
  layer(['text/**'], ['text']),
  layer(['modules/**'], ['modules']),
  layer(['netlink-binding/**'], ['netlink-binding']),
  layer(['agent/**'], ['agent', 'modules', 'text'], '^(\\.\\./)+daemon/'),
  layer(['agent/daemon/**'], ['agent', 'modules', 'text', 'netlink-binding']),
  layer(PURE, ['agent', 'modules', 'text'], '^(\\.\\./)+daemon/', '^node:(?!crypto$)'),
  layer(['simulator/**'], ['simulator', 'agent', 'modules', 'text'], 'agent/daemon/'),
  layer(
    ['web/**'],
    ['web', 'agent', 'modules', 'text'],
    'agent/(?!topology/snapshot\\.js$|settings/|updates/|identity/)',
    'modules/(?!(goodput/link-speed|ipv4)\\.js$)',
  ),
  {
    files: PURE,
    rules: {
      'no-restricted-globals': ['error', 'Date', 'performance', 'process', 'setTimeout', 'setInterval'],
      'no-restricted-properties': ['error', { object: 'Math', property: 'random' }],
    },
  },
);
