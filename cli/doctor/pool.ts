import { GUEST_BRIDGE, LAN_BRIDGE } from '../../agent/config/wifi.js';
import { MESH_PROTOCOLS } from '../../agent/daemon/routing/route-table.js';
import { plausibleIn } from '../../agent/topology/claims.js';
import { networkOf, overlapsAny, parseCidr, subnetsOverlap } from '../../modules/ipv4.js';
import { ok, problem, type Check, type Patient } from './finding.js';

/** Private ranges to offer instead, the roomiest first. */
const OTHER_POOLS = ['10.0.0.0/8', '10.128.0.0/9', '10.0.0.0/9', '10.64.0.0/10', '172.16.0.0/12', '172.20.0.0/14'];

interface Claim {
  cidr: string;
  interface: string;
}

/** The subnets and routers that belong to some other network. */
async function outsideClaims({ network, interfaces, used, snapshot }: Patient): Promise<Claim[]> {
  const held =
    snapshot instanceof Error ? [] : snapshot.nodes.flatMap(({ address, lan }) => [address ?? [], lan ?? []]);
  // A route that covers half the Internet or more, as a VPN's do, yields to the mesh's own. A route to one machine is
  // how a gateway is told that this lies beyond its line, and does no harm unless the mesh has that address too.
  const competes = (cidr: string, { length } = parseCidr(cidr)): boolean =>
    length === 32 ? overlapsAny(cidr, held.flat()) : length > 1;
  const ours = interfaces.filter(({ flags, kind }) => flags.loopback || kind === 'batadv').map(({ name }) => name);
  const isOutside = (name: string): boolean =>
    ![ours, LAN_BRIDGE, GUEST_BRIDGE, ...Object.values(used)].flat().includes(name);
  const claims: Claim[] = (await network.addresses()).filter((one) => one.family === 4 && isOutside(one.interface));
  for (const { destination, gateway, interface: name, protocol } of await network.routes()) {
    if (name === null || MESH_PROTOCOLS.includes(protocol) || ours.includes(name)) continue;
    if (isOutside(name) && competes(destination)) claims.push({ cidr: destination, interface: name });
    if (gateway !== null && destination === '0.0.0.0/0') claims.push({ cidr: gateway, interface: name });
  }
  return claims;
}

/** The subnets of a gateway's upstream that plans keep clear of. */
async function plannedRound({ config, network, snapshot }: Patient): Promise<string[]> {
  const routes = config.node.gateway ? await network.routes() : [];
  const ways = routes.filter(
    ({ destination, protocol }) => destination === '0.0.0.0/0' && !MESH_PROTOCOLS.includes(protocol),
  );
  const lans = snapshot instanceof Error ? [] : snapshot.nodes.flatMap(({ lan, online }) => (online && lan) || []);
  return (await network.addresses())
    .filter((each) => each.family === 4 && ways.some((way) => way.interface === each.interface))
    .map(({ cidr }) => cidr)
    .filter((cidr) => plausibleIn(config.mesh.pool)(cidr) && !overlapsAny(cidr, lans));
}

export const checkPool: Check = async (patient) => {
  const { pool } = patient.config.mesh;
  const avoided = await plannedRound(patient);
  const isAvoided = ({ cidr }: Claim): boolean =>
    avoided.some((subnet) => overlapsAny(cidr, [subnet]) && parseCidr(cidr).size <= parseCidr(subnet).size);
  const claims = (await outsideClaims(patient)).filter((claim) => !isAvoided(claim));
  const clashWith = (range: string): Claim | undefined =>
    claims.find(({ cidr }) => subnetsOverlap(parseCidr(cidr), parseCidr(range)));
  const clash = clashWith(pool);
  if (!clash) return [ok(`The address pool ${pool} clashes with no other network here.`)];
  const free = OTHER_POOLS.find((range) => !clashWith(range));
  return [
    problem(
      `The address pool ${pool} overlaps ${networkOf(clash.cidr)} on ${clash.interface}.`,
      `Move that network out of the pool, or set ${free ? `pool = ${free}` : 'another pool'} in [mesh] on every node.`,
    ),
  ];
};
