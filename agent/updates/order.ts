// The operator's order to install a release: an Ed25519 signature, and then JSON.
import { createHash, sign, verify } from 'node:crypto';
import { signingKey, verifyingKey, type OperatorKey } from '../settings/operator-key.js';
import { VERSION } from './version.js';

/** Signed but not sent, so that no other document of the operator's can pass for an order. */
const CONTEXT = Buffer.from('rooftop update order\0');
const SIGNATURE_BYTES = 64;
/** A broken transfer loses no more than this. */
export const PIECE_BYTES = 2 ** 18;
export const LARGEST_PACKAGE = 2 ** 29;
export const MOST_PACKAGES = 8;
/** Room for the hashes of that many packages, and the ids of 10,000 nodes. */
export const LARGEST_ORDER = 2 ** 20;
export const TRIAL_SECONDS = { min: 20, max: 7200 };
export const DAY_SECONDS = 86_400;

export interface Build {
  format: 'deb' | 'tar';
  /** By Debian's name. */
  arch: string;
  version: string;
}

export interface Package extends Build {
  size: number;
  sha256: string;
  /** The hash of each piece, so that no node stores or passes on a byte that the operator did not sign. */
  pieces: string[];
}

/** In seconds. It first opens so long after the signing, and again each day. */
export interface Window {
  opens: number;
  lasts: number;
}

export interface Order {
  domain: string;
  /** A higher one replaces a lower one. */
  serial: number;
  /** None cancels the order before. */
  packages: Package[];
  /** Node ids, the test nodes first. A node that is in no stage goes last. */
  stages: string[][];
  /** Nodes that install nothing, and whose word counts for nothing. */
  skip: string[];
  window: Window | null;
  /** The seconds in which a node must be back in the mesh. */
  trial: number;
}

export function pieceHash(piece: Uint8Array): string {
  return createHash('sha256').update(piece).digest('base64');
}

export function signOrder(order: Order, key: OperatorKey): Buffer {
  const body = Buffer.from(JSON.stringify({ version: 1, ...order }));
  return Buffer.concat([sign(null, Buffer.concat([CONTEXT, body]), signingKey(key.privateKey)), body]);
}

/** Throws the reason unless this operator signed it for this domain. */
export function openOrder(document: Buffer, operatorKey: Uint8Array | null, domain: string): Order {
  if (!operatorKey) throw new Error('This node knows no operator key. Put operator_key in its config.');
  const signature = document.subarray(0, SIGNATURE_BYTES);
  const body = document.subarray(SIGNATURE_BYTES);
  const signed =
    document.length <= LARGEST_ORDER &&
    verify(null, Buffer.concat([CONTEXT, body]), verifyingKey(operatorKey), signature);
  if (!signed) throw new Error("The order is not signed with this network's operator key.");
  const { version, ...order } = JSON.parse(body.toString()) as Order & { version: number };
  if (version !== 1 || !isSound(order)) throw new Error('The order is in a form that this node does not know.');
  if (order.domain !== domain) throw new Error(`The order is for the domain "${order.domain}", not "${domain}".`);
  return order;
}

const within = (value: number, min: number, max: number): boolean =>
  Number.isInteger(value) && value >= min && value <= max;

function isSound({ serial, packages, stages, skip, window, trial }: Order): boolean {
  return (
    within(serial, 1, Number.MAX_SAFE_INTEGER) &&
    within(trial, TRIAL_SECONDS.min, TRIAL_SECONDS.max) &&
    [packages, stages, skip].every(Array.isArray) &&
    stages.every(Array.isArray) &&
    (window === null || (within(window?.opens, 0, DAY_SECONDS) && within(window.lasts, 1, DAY_SECONDS))) &&
    packages.length <= MOST_PACKAGES &&
    packages.every(
      ({ format, arch, version, size, sha256, pieces }) =>
        /^[a-z]{1,16}$/.test(format) &&
        /^[a-z0-9]{1,16}$/.test(arch) &&
        VERSION.test(version) &&
        /^[0-9a-f]{64}$/.test(sha256) &&
        within(size, 1, LARGEST_PACKAGE) &&
        pieces?.length === Math.ceil(size / PIECE_BYTES),
    )
  );
}
