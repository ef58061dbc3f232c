import { randomBytes } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';

const PORT = { server: 67, client: 68 };
/** A server may ping an address for 3 s before it offers it. */
const ANSWER_MS = 4000;
/** RFC 2131's layout. Some servers ignore a packet shorter than BOOTP's. */
const AT = { id: 4, flags: 10, hardware: 28, options: 236, end: 300 };
const [REQUEST, REPLY, ETHERNET, ANSWER_BY_BROADCAST] = [1, 2, 1, 0x8000];
/** The magic cookie, and the message type DISCOVER. */
const OPTIONS = [99, 130, 83, 99, 53, 1, 1, 255];

/** Whether a DHCP server answers on the port that holds `address`. It only asks for an offer, and takes no lease. */
export async function hearsDhcpServer(address: string, mac: string): Promise<boolean> {
  const [packet, id] = [Buffer.alloc(AT.end), randomBytes(4)];
  packet.set([REQUEST, ETHERNET, 6]);
  packet.set(id, AT.id);
  packet.writeUInt16BE(ANSWER_BY_BROADCAST, AT.flags);
  packet.write(mac.replaceAll(':', ''), AT.hardware, 'hex');
  packet.set(OPTIONS, AT.options);
  // A broadcast leaves by the port that holds its source address, but reaches only sockets that are bound to none.
  const sockets = ['0.0.0.0', address].map((host) =>
    createSocket({ type: 'udp4', reuseAddr: true }).bind(PORT.client, host),
  );
  const [ear, mouth] = sockets;
  try {
    await Promise.all(sockets.map((socket) => once(socket, 'listening')));
    const heard = new Promise<boolean>((resolve, reject) => {
      ear.on('message', (reply) => reply[0] === REPLY && id.equals(reply.subarray(AT.id, AT.id + 4)) && resolve(true));
      for (const socket of sockets) socket.on('error', reject);
      mouth.setBroadcast(true);
      mouth.send(packet, PORT.server, '255.255.255.255', (error) => error && reject(error));
    });
    return await Promise.race([heard, sleep(ANSWER_MS, false)]);
  } finally {
    for (const socket of sockets) socket.close();
  }
}
