import { existsSync, readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { hasTunnels } from '../../agent/config/tunnels.js';
import { accessRadiosOf } from '../../agent/config/wifi.js';
import { requirePrivileges } from '../../agent/daemon/host/privileges.js';
import { installedRouting } from '../../agent/daemon/routing/installed.js';
import { runTool, toolEnvironment } from '../../netlink-binding/core/programs.js';
import { ok, orElse, problem, skipped, warning, type Check, type Finding } from './finding.js';
import { lanInterfacesOf } from './wifi.js';

const FRR_DAEMONS = '/etc/frr/daemons';
const OR_NATIVE = 'or set routing = native in [modules] on every node.';

export const checkPrivileges: Check = async () => {
  try {
    requirePrivileges();
    return [ok('This user may change interfaces and routes.')];
  } catch {
    const message = 'This user may not change interfaces and routes, nor see everything that is checked here.';
    return [problem(message, 'Run "sudo rooftop doctor". The agent, too, needs root or CAP_NET_ADMIN.')];
  }
};

export function isInstalled(program: string): boolean {
  return toolEnvironment()
    .PATH!.split(':')
    .some((folder) => existsSync(`${folder}/${program}`));
}

export const checkPrograms: Check = async ({ config, used }) => {
  const { node, mesh, lan, gateway, modules } = config;
  const hasLan = lanInterfacesOf({ config, used }).length > 0;
  const needs: [needed: boolean, program: string, debianPackage: string, purpose: string][] = [
    [mesh.encryption === 'sae' && used.radio.length > 0, 'wpa_supplicant', 'wpasupplicant', 'SAE encryption'],
    [accessRadiosOf(config).length > 0, 'hostapd', 'hostapd', 'Wi-Fi'],
    [hasLan && (lan.dhcp || lan.dns), 'dnsmasq', 'dnsmasq-base', 'DHCP and DNS on the LAN'],
    [node.gateway && gateway.nat, 'nft', 'nftables', 'NAT'],
    [config.firewall.policy === 'closed' && (node.gateway || hasLan), 'nft', 'nftables', 'A closed firewall'],
    [node.gateway && gateway.probe !== null, 'ping', 'iputils-ping', 'the upstream probe'],
    [modules.routing.name === 'batman-adv', 'batctl', 'batctl', 'batman-adv routing'],
    [hasTunnels(config), 'wg', 'wireguard-tools', 'A tunnel'],
    [hasTunnels(config), 'nft', 'nftables', 'A tunnel'],
    [hasTunnels(config) && !(await hasKernelModule('wireguard')), 'wireguard-go', 'wireguard-go', 'A tunnel'],
  ];
  const findings = needs
    .filter(([needed, program]) => needed && !isInstalled(program))
    .map(([, program, name, purpose]) => problem(`${purpose} needs ${program}.`, `Install the package ${name}.`));
  if (!(node.gateway && gateway.nat) && !isInstalled('nft')) {
    const message = "Without nft the agent's packets get no priority over users' traffic.";
    findings.push(warning(message, 'Install the package nftables.'));
  }
  if (!existsSync('/proc/sys/net/ipv6')) {
    const cure = 'Remove ipv6.disable=1 from the kernel command line (/etc/default/grub), and reboot.';
    findings.push(problem('The kernel has no IPv6, which hellos travel over.', cure));
  }
  return orElse(findings, 'All that this config needs is installed.');
};

export const checkRouting: Check = async ({ config }) => {
  const { name: chosen, options } = config.modules.routing;
  const name = chosen === 'auto' ? installedRouting() : chosen;
  if (name === 'frr' || name === 'quagga') return [await ospfFinding(name, options)];
  if (name === 'batman-adv' && !(await hasKernelModule('batman_adv'))) {
    return [problem('The kernel has no batman-adv module.', `Install your distribution's full kernel, ${OR_NATIVE}`)];
  }
  return [ok(`Routing is ${name}.`)];
};

async function hasKernelModule(name: string): Promise<boolean> {
  if (existsSync(`/sys/module/${name}`)) return true;
  return (await runTool('modprobe', ['--dry-run', name]).catch(() => null))?.ok ?? false;
}

async function ospfFinding(name: 'frr' | 'quagga', options: Record<string, string>): Promise<Finding> {
  const title = name === 'frr' ? 'FRR' : 'Quagga';
  const folder = options.vty_socket ?? `/var/run/${name}${options.pathspace ? `/${options.pathspace}` : ''}`;
  const [ospfd, zebra] = [await knock(`${folder}/ospfd.vty`), await knock(`${folder}/zebra.vty`)];
  if (ospfd === null && zebra === null) return ok(`${title}'s zebra and ospfd are running.`);
  if (ospfd === 'EACCES') return skipped(`Only root may ask whether ${title} is running.`);
  const restart = `"systemctl restart ${name === 'frr' ? 'frr' : 'zebra ospfd'}"`;
  if (ospfd === null) return problem(`${title}'s zebra is not running, so no route is installed.`, `Run ${restart}.`);
  // Where both are installed, that function names FRR.
  if (installedRouting((path) => (name === 'frr' || !path.includes('frr')) && existsSync(path)) !== name) {
    return problem(`${title} is not installed.`, `Install the package ${name}, ${OR_NATIVE}`);
  }
  if (name === 'frr' && existsSync(FRR_DAEMONS) && !/^ospfd=["']?yes/m.test(readFileSync(FRR_DAEMONS, 'utf8'))) {
    return problem("FRR's ospfd is turned off.", `Set ospfd=yes in ${FRR_DAEMONS}, and run ${restart}.`);
  }
  return problem(`${title}'s ospfd is not running.`, `Run ${restart}; if it stops again, "journalctl -e" says why.`);
}

/** Null if something listens on the socket, and otherwise the error's code. */
function knock(path: string): Promise<string | null> {
  return new Promise((resolve) => {
    const socket = connect(path, () => {
      socket.destroy();
      resolve(null);
    });
    socket.on('error', (error: NodeJS.ErrnoException) => resolve(error.code ?? 'failed'));
  });
}
