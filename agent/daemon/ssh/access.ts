import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Fleet } from '../../topology/fleet.js';
import { Chore } from '../host/chore.js';
import type { Host } from '../host/host.js';

/** Lets the operators' SSH keys log in, on a node that allows it. They stay while the agent is stopped. */
export class SshAccess {
  private readonly chore: Chore;
  /** Null where they are not allowed, and undefined until the settings are known. */
  private keys: string[] | null | undefined;

  constructor(private readonly host: Pick<Host, 'config' | 'log' | 'troubles'>) {
    const file = join(host.config.node.stateDir, 'ssh-keys');
    this.chore = new Chore('SSH keys', host.troubles, async () => {
      if (!this.keys && !existsSync(file)) return;
      const { offerKeys } = await import('./sshd.js');
      offerKeys(file, this.keys ?? null);
      host.log('info', `operators' SSH keys that may log in: ${this.keys?.length ?? 0}`);
    });
  }

  /** Keys follow the newest settings even if those undo themselves, or a withdrawn key would come back. */
  follow({ newestSettings }: Pick<Fleet, 'newestSettings'>): void {
    const keys = this.host.config.ssh.keys ? (newestSettings?.sshKeys ?? []) : null;
    if (JSON.stringify(keys) === JSON.stringify(this.keys)) return;
    this.keys = keys;
    void this.chore.request();
  }

  close(): Promise<void> {
    return this.chore.stop();
  }
}
