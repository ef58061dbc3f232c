import { generateKeyPairSync } from 'node:crypto';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { spellEndpoint, type Endpoint } from '../../config/tunnels.js';
import { rawPublicKey } from '../../identity/keys.js';
import type { Host } from '../host/host.js';
import { runTool } from '../host/run-tool.js';
import { TUNNEL_PREFIX } from './names.js';

/** Holds a NAT open, and starts the first handshake at once. */
const KEEPALIVE_SECONDS = 25;

/** In hex. */
export interface KeyPair {
  privateKey: string;
  publicKey: string;
}

export interface Device {
  name: string;
  port: number;
  mtu: number;
  privateKey: string;
  peerKey: string;
  endpoint: Endpoint;
}

/** WireGuard refuses a peer whose clock has gone back. A key that is new at each call has no past. */
export function newKeyPair(): KeyPair {
  const { privateKey } = generateKeyPairSync('x25519');
  const secret = Buffer.from(privateKey.export({ format: 'jwk' }).d!, 'base64url');
  return { privateKey: secret.toString('hex'), publicKey: rawPublicKey(privateKey) };
}

/** Each interface has one peer and takes all its packets, so routing treats it as it would a cable. */
function configOf({ port, privateKey, peerKey, endpoint }: Device): string {
  const base64 = (key: string): string => Buffer.from(key, 'hex').toString('base64');
  return `[Interface]
PrivateKey = ${base64(privateKey)}
ListenPort = ${port}
[Peer]
PublicKey = ${base64(peerKey)}
AllowedIPs = 0.0.0.0/0, ::/0
Endpoint = ${spellEndpoint(endpoint)}
PersistentKeepalive = ${KEEPALIVE_SECONDS}
`;
}

/** The kernel's WireGuard, or else wireguard-go, which runs by itself until its interface is deleted. */
export class WireGuard {
  private constructor(
    private readonly host: Host,
    readonly inKernel: boolean,
  ) {}

  /** Throws if something is missing. */
  static async find(host: Host): Promise<WireGuard> {
    const { kernel } = host;
    await runTool('wg', ['--version']);
    const trial = `${TUNNEL_PREFIX}trial`;
    await kernel.createInterface(trial, 'wireguard').catch(() => {});
    const inKernel = (await kernel.interface(trial)) !== null;
    if (inKernel) await kernel.deleteInterface(trial);
    else {
      await runTool('wireguard-go', ['--version']).catch((error: Error) => {
        throw new Error(`this kernel has no WireGuard, and ${error.message}`);
      });
    }
    return new WireGuard(host, inKernel);
  }

  /** Makes the interface, or gives the one that is there its new keys. */
  async configure(device: Device): Promise<void> {
    const [{ kernel, config }, { name, mtu }] = [this.host, device];
    if (!(await kernel.interface(name))) {
      await (this.inKernel ? kernel.createInterface(name, 'wireguard') : runTool('wireguard-go', [name]));
    }
    // wg opens a path, and cannot open a socket such as Node gives it for its input.
    const file = join(config.node.runDir, `${name}.conf`);
    writeFileSync(file, configOf(device), { mode: 0o600 });
    await runTool('wg', ['setconf', name, file]).finally(() => rmSync(file));
    await kernel.setMtu(name, mtu);
    await kernel.setFlags(name, { up: true, multicast: true });
  }
}
