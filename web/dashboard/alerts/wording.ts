// What alerts say. They leave the dashboard, perhaps across the mesh, so they never hold an owner's details.
import { visible } from '../../model/text.js';
import { count } from '../../model/words.js';
import type { Network } from '../store/networks.js';
import type { NodeRow } from '../store/nodes.js';
import type { Spell } from '../store/outages.js';
import type { Alert } from '../types.js';

/** Keeps the text short enough for a chat message; the alert's `nodes` lists all. */
const MAX_NAMED = 20;

/** `cutOff` are the nodes that are still in reach, but have lost the Internet by it. */
export function downAlert(branch: NodeRow[], cutOff: NodeRow[], time: number): Alert {
  const [head, ...behind] = branch;
  const lines = [`${describe(head)} has been down since ${clock(head.since)}.`];
  if (behind.length > 0) lines.push(`Cut off with it: ${names(behind)}.`);
  if (cutOff.length > 0) lines.push(`In reach, but without Internet: ${names(cutOff)}.`);
  const title = `${visible(head.name)} is down${behind.length > 0 ? `, with ${count(behind.length, 'node')} behind it` : ''}`;
  return {
    event: 'down',
    time,
    title: title + toll(cutOff, 'more house'),
    text: lines.join('\n'),
    nodes: idsOf([...branch, ...cutOff]),
  };
}

export function upAlert(back: NodeRow[], stillDown: NodeRow[], relayId: string, time: number): Alert {
  const [head, ...others] = back;
  const lines = [`${describe(head)} has been back since ${clock(head.since)}.`];
  if (others.length > 0) lines.push(`Back with it: ${names(others)}.`);
  if (stillDown.length > 0) lines.push(`Still down: ${names(stillDown)}.`);
  const title = `${visible(head.name)} is back${others.length > 0 ? `, with ${count(others.length, 'other node')}` : ''}`;
  const relay = stillDown.find(({ id }) => id === relayId);
  const but = relay ? `, but ${visible(relay.name)} is still down` : '';
  return { event: 'up', time, title: title + but, text: lines.join('\n'), nodes: idsOf(back) };
}

/** `at` is the node where the fault is. */
export function noInternetAlert(
  { message, start }: Spell,
  at: NodeRow | undefined,
  cutOff: NodeRow[],
  time: number,
): Alert {
  const lines = [`Since ${clock(start)}, ${visible(message)}.`];
  if (at && (at.label || at.place)) lines.push(`The fault is at ${describe(at)}.`);
  lines.push(cutOff.length > 0 ? `Without Internet: ${names(cutOff)}.` : 'Another gateway carries the traffic.');
  const nodes = idsOf([...new Set([...(at ? [at] : []), ...cutOff])]);
  return { event: 'no-internet', time, title: visible(message) + toll(cutOff, 'house'), text: lines.join('\n'), nodes };
}

interface Recovery {
  back: NodeRow[];
  /** Those of them that are houses, and had no Internet. */
  houses: NodeRow[];
  stillOut: NodeRow[];
  /** The gateway, if the fault was its line. */
  line?: NodeRow;
  /** The cause, if it is not mended. */
  lasting?: string;
}

export function internetAlert({ back, houses, stillOut, line, lasting }: Recovery, time: number): Alert {
  const mended = line && back.includes(line) && `the line of ${visible(line.name)} is back`;
  const who = houses.length > 0 ? houses : back;
  const again = `${count(who.length, houses.length > 0 ? 'house' : 'node')} ${have(who)} Internet again`;
  const news = !mended ? again : houses.length > 0 ? `${mended}: ${again}` : mended;
  const lines = [`Working again: ${names(back)}.`];
  if (stillOut.length > 0) lines.push(`Still without Internet: ${names(stillOut)}.`);
  const title = lasting ? `${news}, but ${visible(lasting).replace(/ is down$/, ' is still down')}` : news;
  return { event: 'internet', time, title, text: lines.join('\n'), nodes: idsOf(back) };
}

export function unreachableAlert(since: number, time: number): Alert {
  const text = `No node has answered the dashboard since ${clock(since)}. The mesh itself may still be working.`;
  return { event: 'unreachable', time, title: 'The network does not answer', text, nodes: [] };
}

export function reachableAlert(network: Network, time: number): Alert {
  const text = `The dashboard heard nothing from ${clock(network.silentSince ?? time)} until ${clock(time)}.`;
  return { event: 'reachable', time, title: 'The network answers again', text, nodes: [] };
}

export function testAlert(time: number): Alert {
  return {
    event: 'test',
    time,
    title: 'Test alert',
    text: 'An administrator sent this from the dashboard.',
    nodes: [],
  };
}

function toll(cutOff: NodeRow[], noun: string): string {
  const houses = cutOff.filter((node) => node.house);
  return houses.length > 0 ? `: ${count(houses.length, noun)} ${have(houses)} no Internet` : '';
}

function have(nodes: NodeRow[]): string {
  return nodes.length === 1 ? 'has' : 'have';
}

function describe({ name, label, place }: NodeRow): string {
  const about = [label, place].filter(Boolean).join(', ');
  return visible(about ? `${name} (${about})` : name);
}

function names(nodes: NodeRow[]): string {
  const named = nodes.slice(0, MAX_NAMED).map((node) => visible(node.name));
  return named.join(', ') + (nodes.length > MAX_NAMED ? ` and ${nodes.length - MAX_NAMED} more` : '');
}

function idsOf(nodes: NodeRow[]): Alert['nodes'] {
  return nodes.map(({ id, name }) => ({ id, name }));
}

function clock(time: number): string {
  return `${new Date(time * 1000).toISOString().slice(0, 16).replace('T', ' ')} UTC`;
}
