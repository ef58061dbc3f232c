// A spell is the time that one node had one fault. Spells of one cause that overlap share an outage's number.
import type { Cause } from '../../model/internet.js';
import type { Outage } from '../types.js';
import type { Database } from './database.js';

export interface Fault extends Cause {
  /** False for a gateway whose line is down while it uses another's. */
  offline: boolean;
}

/** A fault shows at different nodes, and ends, some polls apart. A cause that holds for less is taken for that. */
export const SETTLING_SECONDS = 60;
/** These say that something is wrong but not what, and often come just before or after the true cause. */
const SYMPTOMS = ['no-answer', 'no-route', 'no-gateway'];
/** Stands for the node of a spell in which the whole network did not answer. */
const WHOLE_NETWORK = '';

export interface Spell {
  node: string;
  start: number;
  until: number | null;
  outage: number;
  code: string;
  /** The node where the fault is. */
  cause: string | null;
  message: string;
  offline: number;
  /** Whether an alert has told of it. */
  reported: number;
}

export function isSymptom({ code }: { code: string }): boolean {
  return SYMPTOMS.includes(code);
}

export function openSpells(db: Database, network: number): Spell[] {
  return db.all<Spell>('SELECT * FROM spells INDEXED BY openSpells WHERE network = ? AND until IS NULL', network);
}

export function lastSpell(db: Database, network: number, node: string): Spell | undefined {
  return db.get<Spell>(
    'SELECT * FROM spells WHERE network = ? AND node = ? ORDER BY start DESC LIMIT 1',
    network,
    node,
  );
}

/** Ends the spells that are over, and starts one for each new fault. */
export function recordFaults(db: Database, network: number, faults: Map<string, Fault>, now: number): void {
  const open = openSpells(db, network);
  const keyOf = (code: string, cause: string | null): string => `${code} ${cause}`;
  const numbers = new Map(open.map(({ code, cause, outage }) => [keyOf(code, cause), outage]));
  const starts = new Map([...faults.keys()].map((node) => [node, now]));
  const isDown = (node: string | null): boolean => faults.get(node ?? '')?.code === 'node-down';

  for (const spell of open) {
    const fault = faults.get(spell.node);
    const settled = spell.reported || now - spell.start >= SETTLING_SECONDS;
    const same = fault?.code === spell.code && fault.node === spell.cause && fault.offline === Boolean(spell.offline);
    const bothDown = spell.code === 'node-down' && isDown(spell.node) && isDown(spell.cause);
    // A node that fell by itself is not excused when its relay falls too.
    if (same || (bothDown && settled)) {
      starts.delete(spell.node);
      continue;
    }
    const wasSignOfNext = !settled && fault?.offline && (bothDown || isSymptom(spell));
    if (!settled && lengthenEarlier(db, network, spell, now)) continue;
    if (wasSignOfNext) starts.set(spell.node, spell.start);
    endSpell(db, network, spell, wasSignOfNext ? spell.start : now);
  }

  for (const [node, start] of starts) {
    const { code, node: cause, message, offline } = faults.get(node)!;
    const key = keyOf(code, cause);
    if (!numbers.has(key)) numbers.set(key, Math.max(lastNumber(db, network), ...numbers.values()) + 1);
    startSpell(db, network, { node, start, outage: numbers.get(key)!, code, cause, message, offline: Number(offline) });
  }
}

/** The next call of `recordFaults` ends it. */
export function recordNoAnswer(db: Database, network: number, now: number): void {
  const about = { code: 'unreachable', cause: null, message: 'no node answers the dashboard', offline: 0 };
  startSpell(db, network, { node: WHOLE_NETWORK, start: now, outage: lastNumber(db, network) + 1, ...about });
}

function lastNumber(db: Database, network: number): number {
  return (
    db.get<{ last: number | null }>('SELECT max(outage) AS last FROM spells WHERE network = ?', network)!.last ?? 0
  );
}

function startSpell(db: Database, network: number, spell: Omit<Spell, 'until' | 'reported'>): void {
  const { node, start, outage, code, cause, message, offline } = spell;
  db.run(
    'INSERT OR REPLACE INTO spells VALUES (?, ?, ?, NULL, ?, ?, ?, ?, ?, 0)',
    ...[network, node, start, outage, code, cause, message, offline],
  );
}

/** A spell of no length is dropped. */
function endSpell(db: Database, network: number, { node, start }: Spell, until: number): void {
  const which = 'WHERE network = ?1 AND node = ?2 AND start = ?3';
  if (until <= start) db.run(`DELETE FROM spells ${which}`, network, node, start);
  else db.run(`UPDATE spells SET until = ?4 ${which}`, network, node, start, until);
}

/** A brief symptom is the tail of the spell that led straight into it, and so is any brief fault of a node that returns. */
function lengthenEarlier(db: Database, network: number, spell: Spell, until: number): boolean {
  const sql = `UPDATE spells SET until = ? WHERE network = ? AND node = ? AND until = ? AND offline
    AND (? OR code = 'node-down')`;
  const found = db.run(sql, until, network, spell.node, spell.start, isSymptom(spell)) > 0;
  if (found) endSpell(db, network, spell, spell.start);
  return found;
}

/** Those that go on come first, and then the latest. */
export function listOutages(db: Database, network: number, now: number, most: number, skip = 0): Outage[] {
  const outages = db.all<Omit<Outage, 'houses' | 'seconds'>>(
    `SELECT outage AS id, code, cause AS node, message AS cause, min(start) AS start,
       iif(count(until) = count(*), max(until), NULL) AS "end"
     FROM spells WHERE network = ? GROUP BY outage
     ORDER BY count(until) = count(*), min(start) DESC, outage DESC LIMIT ? OFFSET ?`,
    ...[network, most, skip],
  );
  return outages.map((outage) => {
    const houses = db.all<{ id: string; name: string; seconds: number; back: number }>(
      `SELECT id, name, sum(max(0, ifnull(until, ?3) - start)) AS seconds, count(until) = count(*) AS back
       FROM spells JOIN nodes ON nodes.network = ?1 AND id = node
       WHERE spells.network = ?1 AND spells.outage = ?2 AND offline AND house GROUP BY id ORDER BY name, id`,
      ...[network, outage.id, now],
    );
    const seconds = Math.max(0, (outage.end ?? now) - outage.start);
    return { ...outage, seconds, houses: houses.map((house) => ({ ...house, back: Boolean(house.back) })) };
  });
}
