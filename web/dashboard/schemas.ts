// What people send to the dashboard. A field's message completes a sentence that starts with its name.
import { isIPv4 } from 'node:net';
import { z } from 'zod';
import { InputError } from '../../text/input-error.js';
import { ADDRESS_FORM, originOf } from './follow/node-client.js';
import { KEPT_DAYS } from './store/history.js';
import type { MailConfig, NetworkConfig, NodeDetails } from './types.js';
import { MIN_PASSWORD_LENGTH } from '../logins/passwords.js';

const MAX_ADDRESSES = 8;
const MAX_RECIPIENTS = 20;

export function parseInput<Output>(schema: z.ZodType<Output>, input: unknown): Output {
  const result = schema.safeParse(input, { reportInput: true });
  if (result.success) return result.data;
  const [{ path, message, input: value }] = result.error.issues;
  const field = path.filter((part) => typeof part === 'string').join('.');
  // In a list, the entry itself says more than its position does.
  const entry = typeof path.at(-1) === 'number' && typeof value === 'string' ? ` "${value.slice(0, 80)}"` : '';
  throw new InputError(`${field || 'The request'}:${entry} ${message}.`);
}

const upTo = (length: number): z.ZodString => z.string().trim().max(length, `must be at most ${length} characters`);
const between = (min: number, max: number): z.ZodNumber => {
  const message = `must be a number from ${min} to ${max}`;
  return z.number(message).min(min, message).max(max, message);
};
const email = upTo(254).regex(/^[^\s@<>,;:"()[\]\\]+@[^\s@<>,;:"()[\]\\]+$/, 'must be an e-mail address');

const nodeAddress = upTo(255)
  .refine((text) => originOf(text) !== null, `must be ${ADDRESS_FORM}`)
  .transform((text) => originOf(text)!);

const subnet = upTo(18).refine((text) => {
  const [, address, length] = /^([\d.]+)\/(\d\d?)$/.exec(text) ?? [];
  return isIPv4(address ?? '') && Number(length) >= 8 && Number(length) <= 32;
}, 'must be an IPv4 subnet no wider than /8, such as 10.0.0.0/8');

const webhook = upTo(2000).refine(
  (text) => /^https?:\/\//i.test(text) && URL.canParse(text),
  'must be a URL that starts with http:// or https://',
);

export const networkConfigSchema: z.ZodType<NetworkConfig> = z.object({
  name: upTo(63).min(1, 'must not be empty'),
  addresses: z
    .array(nodeAddress)
    .min(1, 'give the address of at least one node')
    .max(MAX_ADDRESSES, `give at most ${MAX_ADDRESSES}`),
  range: subnet.nullable().default(null),
  webhook: webhook.nullable().default(null),
  emails: z.array(email).max(MAX_RECIPIENTS, `give at most ${MAX_RECIPIENTS}`).default([]),
  // Longer than the mesh takes to heal, or a node to reboot.
  alertAfter: between(0, 86_400).default(120),
  paused: z.boolean().default(false),
});

export const nodeDetailsSchema: z.ZodType<NodeDetails> = z
  .object({
    label: upTo(100),
    place: upTo(200),
    lat: between(-90, 90).nullable(),
    lon: between(-180, 180).nullable(),
    owner: upTo(200),
    contact: upTo(200),
    notes: upTo(4000),
    retired: z.boolean(),
  })
  .refine(({ lat, lon }) => (lat === null) === (lon === null), 'give both a latitude and a longitude, or neither');

export const mailSchema: z.ZodType<MailConfig> = z.object({
  host: upTo(253).regex(/^[\w.:-]+$/, 'must be a host name or an IP address'),
  port: between(1, 65_535).int('must be a whole number'),
  security: z.enum(['starttls', 'tls', 'none']),
  user: upTo(254).default(''),
  password: z.string().max(1000).optional(),
  from: email,
});

const userNameSchema = upTo(64).regex(/^[\p{L}\p{N}][\p{L}\p{N}._@-]*$/u, 'may hold letters, digits and . _ @ -');
export const roleSchema = z.enum(['admin', 'viewer'], 'must be admin or viewer');
export const passwordSchema = z
  .string()
  .min(MIN_PASSWORD_LENGTH, `must be at least ${MIN_PASSWORD_LENGTH} characters`)
  .max(1000, 'must be at most 1000 characters');
export const userSchema = z.object({ name: userNameSchema, role: roleSchema, password: passwordSchema });

export const querySchema = z.object({
  hours: z.coerce
    .number()
    .pipe(between(1, KEPT_DAYS * 24).int())
    .default(24),
  at: z.coerce.number('must be seconds since 1970').int().optional(),
  before: z.coerce.number().int().optional(),
  skip: z.coerce.number().pipe(between(0, 1e6).int()).default(0),
  month: z
    .string()
    .regex(/^\d{4}-(0[1-9]|1[0-2])$/, 'must be a year and a month, such as 2027-01')
    .optional(),
});
