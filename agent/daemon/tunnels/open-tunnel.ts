import type { Endpoint } from '../../config/tunnels.js';
import type { Certificate } from '../../identity/certificate.js';
import type { Path } from './packets.js';

/** What a node knows of a tunnel. It is saved for the next run, so it holds no secret. */
export interface OpenTunnel extends Path {
  name: string;
  /** The entry of `connect` that it was dialled for; null for one that was accepted. */
  line: string | null;
  peer: Certificate;
  endpoint: Endpoint;
  /** WireGuard's own, on this node. */
  port: number;
  /** The tag of the network key that it was opened with. */
  seal: number;
}
