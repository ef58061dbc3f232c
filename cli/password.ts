import type { Command } from 'commander';
import { DEFAULT_CONFIG_FILE, loadConfig } from '../agent/config/load.js';
import { checkWritable } from '../agent/config/save.js';
import { writePasswordHash } from '../agent/config/setup-password.js';
import { PAGE_URL } from '../text/page-name.js';
import { readAt } from '../text/place.js';
import { hashPassword, parsePassword } from '../web/logins/passwords.js';
import { askPassword } from '../web/logins/prompt.js';

export function define(command: Command): void {
  command
    .option('--remove', 'close set-up on the page for good')
    .option('--config <file>', "this node's config", DEFAULT_CONFIG_FILE)
    .addHelpText('after', '\nThe password is read from the keyboard or a pipe, and counts at once.')
    .action(async ({ config: file, remove }: { config: string; remove?: boolean }) => {
      loadConfig(file);
      checkWritable(file);
      const typed = remove ? null : await askPassword();
      writePasswordHash(
        file,
        typed === null ? null : await hashPassword(readAt('password', () => parsePassword(typed))),
      );
      console.log(`Set-up at ${PAGE_URL} ${remove ? 'is closed' : 'now opens with that password'}.`);
    });
}
