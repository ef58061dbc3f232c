import { installedRouting } from '../../agent/daemon/routing/installed.js';
import { MULTICAST_GROUP } from '../../agent/protocol/names.js';
import { formatAddress, parseCidr } from '../../modules/ipv4.js';
import { runTool } from '../../netlink-binding/core/programs.js';
import { orElse, problem, skipped, warning, type Check, type Finding, type Patient } from './finding.js';
import { findDrop, type Packet } from './ruleset.js';
import { lanInterfacesOf } from './wifi.js';

const OSPF_GROUP = '224.0.0.5';
const PORTS = { dhcp: 67, dns: 53, any: 33434 };

const ANY_DIALLER = '192.0.2.1';

interface Traffic {
  what: string;
  interfaces: string[];
  /** The nft rule that lets it through. */
  rule: string;
  packet: Omit<Packet, 'interface'>;
}

/** Everything that must get through. */
function trafficOf({ config, used, interfaces }: Patient): Traffic[] {
  const { port, pool } = config.mesh;
  const names = interfaces.map(({ name }) => name);
  const mesh = [...used.radio, ...used.wired];
  const { first, size } = parseCidr(pool);
  const [source, destination] = [first + 1, first + size - 2].map(formatAddress);
  const inPool = { family: 'ip', protocol: 'udp', source, destination } as const;
  const chosen = config.modules.routing.name;
  const usesOspf = ['frr', 'quagga'].includes(chosen === 'auto' ? installedRouting() : chosen);
  const control = (['input', 'output'] as const).flatMap((hook): Traffic[] => [
    {
      what: `hellos (UDP port ${port})`,
      interfaces: mesh,
      rule: `udp dport ${port} accept`,
      packet: { hook, family: 'ip6', protocol: 'udp', source: 'fe80::1', destination: MULTICAST_GROUP, port },
    },
    {
      what: 'OSPF',
      interfaces: usesOspf ? mesh : [],
      rule: 'ip protocol 89 accept',
      packet: { ...inPool, hook, protocol: 'ospf', destination: OSPF_GROUP, port: null },
    },
  ]);
  const lan = lanInterfacesOf({ config, used });
  const services = (['dhcp', 'dns'] as const).map((service): Traffic => ({
    what: service.toUpperCase(),
    interfaces: config.lan[service] ? lan : [],
    rule: `iifname "${lan[0]}" udp dport ${PORTS[service]} accept`,
    packet: { ...inPool, hook: 'input', port: PORTS[service] },
  }));
  const forwarded: Traffic = {
    what: 'forwarded traffic',
    interfaces: mesh,
    rule: `ip saddr ${pool} accept" and "ip daddr ${pool} accept`,
    packet: { ...inPool, hook: 'forward', port: PORTS.any },
  };
  const { listen } = config.tunnels;
  const calls: Traffic = {
    what: `tunnels (UDP port ${listen})`,
    interfaces:
      listen === null ? [] : names.filter((name) => name !== 'lo' && ![...mesh, ...used.lan, ...lan].includes(name)),
    rule: `udp dport ${listen} accept`,
    packet: { ...inPool, source: ANY_DIALLER, hook: 'input', port: listen },
  };
  return [...control, ...services, forwarded, calls];
}

function judgeRuleset(ruleset: string, patient: Patient): Finding[] {
  return trafficOf(patient).flatMap(({ what, interfaces, rule, packet }) => {
    const drops = interfaces.flatMap((name) => {
      const drop = findDrop(ruleset, { ...packet, interface: name });
      return drop ? { ...drop, name } : [];
    });
    if (drops.length === 0) return [];
    const [{ chain, certain }] = drops;
    const where = `${what} on ${drops.map(({ name }) => name).join(', ')}`;
    const cure =
      `Put "${rule}" first in the chain "${chain}" (see /etc/nftables.conf), ` +
      'or allow the same in the tool that wrote it, such as ufw, firewalld or Docker.';
    return certain ? problem(`The firewall drops ${where}.`, cure) : warning(`The firewall may drop ${where}.`, cure);
  });
}

/** nft does not see the rules of the older iptables, of which only the policies are judged. */
async function legacyFaults(): Promise<Finding[]> {
  const findings: Finding[] = [];
  for (const tool of ['iptables-legacy', 'ip6tables-legacy']) {
    const saved = await runTool(`${tool}-save`, []).catch(() => null);
    for (const [, chain] of saved?.stdout.matchAll(/^:(INPUT|OUTPUT|FORWARD) DROP/gm) ?? []) {
      const cure = `Check with "${tool} -S ${chain}" that it accepts everything on the mesh interfaces.`;
      findings.push(warning(`The ${chain} chain of ${tool} drops what it does not accept.`, cure));
    }
  }
  return findings;
}

export const checkFirewall: Check = async (patient) => {
  const listing = await runTool('nft', ['--json', 'list', 'ruleset']).catch(() => null);
  const legacy = await legacyFaults();
  if (!listing?.ok) {
    return [skipped(`The firewall cannot be read without ${listing ? 'root' : 'the package nftables'}.`), ...legacy];
  }
  return orElse([...judgeRuleset(listing.stdout, patient), ...legacy], "Nothing drops the mesh's packets.");
};
