import type { Config } from '../../agent/config/types.js';
import { Chore } from '../../agent/daemon/host/chore.js';
import { hostOf } from '../../modules/ipv4.js';
import type { Hosts } from '../../web/status/hosts.js';
import type { Router } from '../../web/status/listener.js';
import type { PageOwner } from './page-owner.js';

const PORT = 80;
const OR_OFF = 'or set installer = no in [web]';
const CURES = { EADDRINUSE: `stop the other server, ${OR_OFF}`, EACCES: `run the agent as root, ${OR_OFF}` };

/** An owner who has kept the status page off the LAN, or has given it port 80, gets no other page there. */
export function wantsInstallerPage({ web }: Config): boolean {
  const isOnLan = web.listen.length === 0 || web.listen.some((address) => address === '0.0.0.0' || address === '::');
  return web.enabled && web.installer && web.port !== PORT && isOnLan;
}

/** Port 80 on the LAN side. It outlasts the agent's restarts, and loads the pages' code only when somebody asks. */
export class InstallerPage {
  private server: Hosts | undefined;
  private readonly chore: Chore;

  constructor(private readonly owner: PageOwner) {
    const troubles = { set: (subject: string, trouble: string | null) => owner.troubles.set(subject, trouble) };
    this.chore = new Chore("the installer's page", troubles, () => this.serve());
  }

  /** The doors may have changed. */
  follow(): Promise<void> {
    return this.chore.request();
  }

  async close(): Promise<void> {
    await this.chore.stop();
    await this.server?.close();
  }

  private async serve(): Promise<void> {
    const { owner } = this;
    // A node with no LAN port still has the address that its name leads to.
    const named = owner.run?.daemon.whereabouts.lan ?? [];
    const hosts = wantsInstallerPage(owner.config)
      ? owner.doors.map(({ address }) => hostOf(address)).concat(named)
      : [];
    if (hosts.length > 0) this.server ??= await this.open();
    await this.server?.setHosts(hosts);
  }

  private async open(): Promise<Hosts> {
    const { owner } = this;
    const [{ serveOnHosts }, { createListener, lazily }] = [
      await import('../../web/status/hosts.js'),
      await import('../../web/status/listener.js'),
    ];
    const load = async (): Promise<Router> => {
      const [{ createInstallerRouter }, { sourceOf }] = [
        await import('../../web/installer/routes.js'),
        await import('./installer-source.js'),
      ];
      const { redirectNodeName } = await import('../../web/installer/guard.js');
      const route = createInstallerRouter(sourceOf(owner), () => owner.run?.route());
      return async (request) => redirectNodeName(request, owner.config.web.port) ?? route(request);
    };
    return serveOnHosts(
      "the installer's page",
      createListener(lazily(load), () => owner.config.web.tiles),
      PORT,
      CURES,
    );
  }
}
