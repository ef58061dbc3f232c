import type { Command } from 'commander';
import { DEFAULT_CONFIG_FILE } from '../agent/config/load.js';
import { printable } from '../text/terminal.js';
import { jsonText } from '../web/model/text.js';
import { examine, readConfig, type Result } from './doctor/examine.js';
import type { Finding } from './doctor/finding.js';

const LABELS = { ok: 'ok', skipped: 'skipped', warning: 'WARNING', problem: 'PROBLEM' };
const INDENT = ' '.repeat(9);

export function define(command: Command): void {
  command
    .option('--config <file>', "this node's config", DEFAULT_CONFIG_FILE)
    .option('--json', 'print one JSON document')
    .addHelpText('after', '\nIt changes nothing. Exit status: 0 no problem, 1 a problem, 2 a bad or missing config.')
    .action(async (options: { config: string; json?: boolean }) => {
      const { config, finding } = readConfig(options.config);
      const findings = [finding, ...(await examine(config))];
      console.log(options.json ? jsonText({ version: 1, findings }, 2) : describe(findings));
      if (findings.some(({ status }) => status === 'problem')) process.exitCode = finding.status === 'ok' ? 1 : 2;
    });
}

function describe(findings: Result[]): string {
  const lines = findings.flatMap(({ status, message, cure }) => [
    LABELS[status].padEnd(INDENT.length) + message.split('\n').map(printable).join(`\n${INDENT}`),
    ...(cure === null ? [] : [`${INDENT}Cure: ${printable(cure)}`]),
  ]);
  const count = (wanted: Finding['status']): string => {
    const found = findings.filter(({ status }) => status === wanted).length;
    return `${found || 'no'} ${wanted}${found === 1 ? '' : 's'}`;
  };
  return [...lines, '', `Found ${count('problem')} and ${count('warning')}.`].join('\n');
}
