// What an export holds. These columns are the file format: a migration must keep writing and reading them.
import { z } from 'zod';
import type { Value } from './database.js';

export interface Table {
  name: string;
  /** How many of the first columns tell rows apart. */
  keyLength: number;
  /** Rows on one line of the file. */
  batch: number;
  columns: Record<string, z.ZodType<Value>>;
}

const text = z.string();
const whole = z.int();
const flag = z.literal([0, 1]);
const nodeId = z.string().regex(/^[0-9a-f]{8}$/);
const blob = z.string().transform((base64) => Buffer.from(base64, 'base64'));
const nodeList = z.string().refine((json) => {
  return z.array(z.object({ id: nodeId, name: text })).safeParse(JSON.parse(json)).success;
});

const TABLES_OF_VERSION_1: readonly Table[] = [
  {
    name: 'nodes',
    keyLength: 1,
    batch: 500,
    columns: {
      id: nodeId,
      name: text,
      gateway: flag,
      online: flag,
      since: whole,
      firstSeen: whole,
      relay: nodeId.nullable(),
      outage: nodeId.nullable(),
      label: text,
      place: text,
      lat: z.number().nullable(),
      lon: z.number().nullable(),
      owner: text,
      contact: text,
      notes: text,
      retired: flag,
    },
  },
  {
    name: 'links',
    keyLength: 1,
    batch: 2000,
    columns: { number: whole, aNode: nodeId, aRadio: text, bNode: nodeId, bRadio: text },
  },
  {
    name: 'nodeHistory',
    keyLength: 3,
    batch: 5000,
    columns: {
      step: whole,
      time: whole,
      node: nodeId,
      seconds: whole,
      onlineSeconds: whole,
      trafficSeconds: whole,
      received: whole,
      sent: whole,
    },
  },
  {
    name: 'linkHistory',
    keyLength: 3,
    batch: 5000,
    columns: {
      step: whole,
      time: whole,
      link: whole,
      signalCount: whole,
      signalSum: whole,
      worstSignal: whole.nullable(),
      deliveryCount: whole,
      deliveryPercentSum: whole,
    },
  },
  { name: 'topologies', keyLength: 1, batch: 20, columns: { time: whole, base: whole, changed: flag, data: blob } },
  {
    name: 'alerts',
    keyLength: 1,
    batch: 50,
    columns: {
      id: whole,
      time: whole,
      event: z.enum(['down', 'up', 'unreachable', 'reachable', 'test', 'no-internet', 'internet']),
      title: text,
      text,
      nodes: nodeList,
    },
  },
];

/** A time that a calendar can hold. */
const date = whole.min(0).max(2 ** 36);
const bytes = { downloaded: whole, uploaded: whole };

/** They come after those of version 1, so that a script which counts columns still works. Each has a default. */
const ADDED_COLUMNS: Record<string, Table['columns']> = {
  nodes: { house: flag, cutOff: flag, reportedFault: text.nullable() },
  nodeHistory: {
    cutOffSeconds: whole,
    clientSeconds: whole,
    houseSeconds: whole,
    guestSeconds: whole,
    guestDownloaded: whole,
    guestUploaded: whole,
  },
};

export const TABLES: readonly Table[] = [
  ...TABLES_OF_VERSION_1.map((table) => ({ ...table, columns: { ...table.columns, ...ADDED_COLUMNS[table.name] } })),
  {
    name: 'spells',
    keyLength: 2,
    batch: 2000,
    columns: {
      node: nodeId.or(z.literal('')),
      start: whole,
      until: whole.nullable(),
      outage: whole,
      code: text,
      cause: nodeId.nullable(),
      message: text,
      offline: flag,
      reported: flag,
    },
  },
  {
    name: 'usage',
    keyLength: 3,
    batch: 5000,
    columns: { period: z.enum(['hour', 'month']), time: date, node: nodeId, ...bytes },
  },
  { name: 'meters', keyLength: 1, batch: 5000, columns: { node: nodeId, time: date, ...bytes } },
  { name: 'forgotten', keyLength: 1, batch: 5000, columns: { id: nodeId } },
];

/** A table as a file has it. An earlier release wrote only the first of its columns. */
export function tableInFile(name: string, columns: string[]): Table | undefined {
  const table = TABLES.find((each) => each.name === name);
  const known = Object.entries(table?.columns ?? {});
  const fewest = known.length - Object.keys(ADDED_COLUMNS[table?.name ?? ''] ?? {}).length;
  if (!table || columns.length < fewest || columns.some((column, index) => column !== known[index]?.[0]))
    return undefined;
  return { ...table, columns: Object.fromEntries(known.slice(0, columns.length)) };
}
