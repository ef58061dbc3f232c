// What the tests of the packages download and build before they start.
import { execFile } from 'node:child_process';
import { createHash, randomUUID } from 'node:crypto';
import { mkdirSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { promisify } from 'node:util';
import { afterAll, beforeAll } from 'vitest';
import { hasMicromamba } from '../../../etc/packaging/runtime.mjs';
import { cached } from '../../../etc/scripts/cache.mjs';
import { REPOSITORY } from '../lab/index.mjs';

/** FRR under the hardened service takes minutes more to test, so it is left for when the unit changes. */
export const WITH_FRR = Boolean(process.env.PACKAGE_WITH_FRR);

/** The same goes for wireguard-go, which this has the service use in place of the kernel's WireGuard. */
export const WITH_WIREGUARD_GO = Boolean(process.env.PACKAGE_WITH_WIREGUARD_GO);

/** And for the house's Wi-Fi and its guests. */
export const WITH_WIFI = Boolean(process.env.PACKAGE_WITH_WIFI);

/** A bootable system and the package's recommendations; no Node, npm or compiler. */
const PACKAGES = [
  ...['systemd-sysv', 'kmod', 'iproute2', 'iputils-ping', 'wpasupplicant', 'hostapd', 'dnsmasq-base', 'nftables'],
  ...['wireguard-tools', 'wireguard-go', ...(WITH_FRR ? ['frr'] : [])],
].join();

export async function run(argv: string[], cwd = REPOSITORY) {
  const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin:/sbin` };
  const options = { cwd, env, timeout: 360_000, maxBuffer: 2 ** 26 };
  return (await promisify(execFile)(argv[0], argv.slice(1), options)).stdout;
}

/** A folder that exists while the suite runs. */
export function scratchFolder(name: string) {
  const folder = `${tmpdir()}/rooftop-${name}-${randomUUID()}`;
  beforeAll(() => void mkdirSync(folder));
  afterAll(() => rmSync(folder, { recursive: true }));
  return folder;
}

export async function debianMirror() {
  const filter = ['Origin: Debian', 'Label: Debian', 'Identifier: Packages'];
  const [mirror] = (await run(['apt-get', 'indextargets', '--format', '$(REPO_URI)', ...filter])).split('\n');
  if (!mirror) throw new Error('apt knows no Debian mirror; try apt-get update.');
  return mirror;
}

/** Gives a folder with Debian 12 in it, from the mirror that this machine uses. */
export function debianRoot() {
  return cached(`lab/debian-${createHash('sha256').update(PACKAGES).digest('hex').slice(0, 8)}`, async (work) => {
    const [root, mirror] = [`${work}/root`, await debianMirror()];
    // In namespaces of its own, what it mounts and starts ends with it.
    const apart = ['unshare', '--mount', '--pid', '--fork', '--kill-child'];
    await run([...apart, 'debootstrap', '--variant=minbase', `--include=${PACKAGES}`, 'bookworm', root, mirror]);
    // Starting FRR takes an emulated processor long, and only one test needs it.
    rmSync(`${root}/etc/systemd/system/multi-user.target.wants/frr.service`, { force: true });
    return root;
  });
}

/**
 * Runs `npm run package` into an empty folder, and gives the files. An amd64 package has to run on Debian 12, so
 * without micromamba it brings the Node that runs the tests.
 */
export async function makePackages(folder: string, flags: string) {
  rmSync(folder, { recursive: true, force: true });
  const node = flags.includes('amd64') && !(await hasMicromamba()) ? ['--node', process.execPath] : [];
  await run([process.execPath, 'etc/packaging/package.mjs', '--fast', '--out', folder, ...flags.split(' '), ...node]);
  return readdirSync(folder).map((file) => `${folder}/${file}`);
}
