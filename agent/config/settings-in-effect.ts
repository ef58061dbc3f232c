import { ACCESS_GAIN } from '../law/access.js';
import { spellChannels } from '../law/wording.js';
import { spellEndpoint } from './tunnels.js';
import type { Config, InterfaceConfig, NodeConfig } from './types.js';

export type Setting = string | number | boolean | null | (string | number)[];

export const HIDDEN = '(hidden)';

/** A config by section and key, as its file would spell them, with every secret left out. */
export function settingsInEffect(config: Config): Record<string, Record<string, Setting>> {
  const { node, mesh, overrides, gateway, firewall, web } = config;
  const modules = Object.entries(config.modules);
  const links = (pairs: [string, string][]): string[] => pairs.map((ends) => ends.join(' <-> '));
  const optionsOf = (options: Record<string, string>): Record<string, string> =>
    Object.fromEntries(
      Object.entries(options).map(([key, value]) => [key, /key|secret|pass|token/.test(key) ? HIDDEN : value]),
    );
  return {
    node: {
      name: node.name,
      gateway: node.gateway,
      planner: node.planner,
      role: node.role,
      description: node.description,
      location: node.location && [node.location.lat, node.location.lon],
      placement: node.placement,
      gain: node.gain,
      state_dir: node.stateDir,
      run_dir: node.runDir,
    },
    mesh: {
      domain: mesh.domain,
      key: HIDDEN,
      second_key: mesh.keys.length > 1 ? HIDDEN : null,
      link_key: mesh.linkKey && HIDDEN,
      // This one is public, but a private key pasted in its place would look the same.
      operator_key: mesh.operatorKey && HIDDEN,
      prefix: mesh.prefix,
      country: mesh.country,
      channels: mesh.channels,
      licence: mesh.licence.map(({ channels, eirp }) => `${spellChannels(channels)}: ${eirp}`),
      pool: mesh.pool,
      port: mesh.port,
      encryption: mesh.encryption,
    },
    ...(config.identity && {
      identity: { private_key: HIDDEN, certificate: `(for ${config.identity.certificate.grant.name})` },
    }),
    ...Object.fromEntries(
      [...config.interfaces].map(([name, settings]) => [`interface.${name}`, interfaceSettings(settings, node)]),
    ),
    modules: Object.fromEntries(modules.map(([kind, { name }]) => [kind, name])),
    ...Object.fromEntries(
      modules
        .filter(([, { options }]) => Object.keys(options).length > 0)
        .map(([kind, { options }]) => [`modules.${kind}`, optionsOf(options)]),
    ),
    overrides: { prefer: links(overrides.prefer), block: links(overrides.block) },
    lan: config.lan,
    gateway: { ...gateway, speed: gateway.speed && `${gateway.speed.down}/${gateway.speed.up}` },
    firewall: { ...firewall, policy: firewall.policy ?? 'open' },
    ...Object.fromEntries(
      [...config.services].map(([name, { address, ports, protocol }]) => [
        `service.${name}`,
        { address: typeof address === 'number' ? `.${address}` : address, port: ports, protocol },
      ]),
    ),
    tunnels: { listen: config.tunnels.listen, connect: config.tunnels.connect.map(spellEndpoint) },
    wifi: { ...config.wifi, passphrase: config.wifi.passphrase && HIDDEN },
    // Tile servers take their access key in the query.
    web: { ...web, tiles: web.tiles?.replace(/\?.*/, `?${HIDDEN}`).replace(/\/\/[^/]*@/, `//${HIDDEN}@`) ?? null },
    updates: { ...config.updates },
    ssh: { ...config.ssh },
    log: config.log,
  };
}

function interfaceSettings(settings: InterfaceConfig, node: NodeConfig): Record<string, Setting> {
  const { type, serves = 'both', band, channel, gain, power, placement = node.placement ?? 'outdoor' } = settings;
  if (type === 'access') return { type, serves, band, channel, gain: gain ?? ACCESS_GAIN, power, placement };
  return type === 'radio' ? { ...settings } : { type };
}
