import { deleteCookie, getCookie, setCookie } from 'hono/cookie';
import { z } from 'zod';
import { count } from '../../model/words.js';
import type { Dashboard } from '../context.js';
import type { Attempts } from '../../logins/attempts.js';
import { checkPassword, hashPassword, sameSecret } from '../../logins/passwords.js';
import { endSession, findSession, SESSION_SECONDS, startSession } from '../logins/sessions.js';
import { findUser, listUsers, removeUser, saveUser } from '../logins/users.js';
import { passwordSchema, roleSchema, userSchema } from '../schemas.js';
import type { SessionInfo, User } from '../types.js';
import { bodyOf, refuse, SESSION_COOKIE, type App, type Call } from './request.js';

const guess = z.string().max(1000);

/** Open to all. */
export function addLoginRoutes(app: App, dashboard: Dashboard, attempts: Attempts): void {
  const { db } = dashboard;
  app.post('/api/login', async (call) => {
    const { name, password } = await bodyOf(call, z.object({ name: guess.trim(), password: guess }));
    const user = await authenticate(dashboard, attempts, call, name, password);
    return logIn(dashboard, call, user?.name ?? refuse(401, 'The name or the password is wrong.'));
  });

  app.post('/api/setup', async (call) => {
    const { code, name, password } = await bodyOf(call, userSchema.omit({ role: true }).extend({ code: guess.trim() }));
    if (!sameSecret(code, dashboard.setupCode))
      refuse(403, 'The set-up code is wrong. The dashboard prints it at start.');
    const hash = await hashPassword(password);
    if (listUsers(db).length > 0) refuse(403, 'The dashboard already has an administrator. Log in instead.');
    saveUser(db, name, 'admin', hash);
    return logIn(dashboard, call, name);
  });
}

/** The only changes that a viewer can make, and both are to the viewer's own login. */
export function addAccountRoutes(app: App, dashboard: Dashboard, attempts: Attempts): void {
  const { db, tiles } = dashboard;
  app.get('/api/session', (call) => call.json<SessionInfo>({ ...call.var.session, tiles }));

  app.post('/api/logout', (call) => {
    endSession(db, getCookie(call, SESSION_COOKIE)!);
    deleteCookie(call, SESSION_COOKIE);
    return call.body(null, 204);
  });

  app.post('/api/password', async (call) => {
    const { current, password } = await bodyOf(call, z.object({ current: guess, password: passwordSchema }));
    const { name } = call.var.session;
    if (!(await authenticate(dashboard, attempts, call, name, current))) refuse(403, 'The current password is wrong.');
    const hash = await hashPassword(password);
    // The role is read after the wait, in which an administrator may have changed it.
    saveUser(db, name, findUser(db, name)?.role ?? refuse(401, 'Log in first.'), hash);
    return logIn(dashboard, call, name);
  });
}

/** For administrators. */
export function addUserRoutes(app: App, { db }: Dashboard): void {
  const existing = (name: string): User => findUser(db, name) ?? refuse(404, 'There is no such user.');
  app.get('/api/users', (call) => call.json(listUsers(db)));

  app.post('/api/users', async (call) => {
    const { name, role, password } = await bodyOf(call, userSchema);
    const hash = await hashPassword(password);
    if (findUser(db, name)) refuse(409, `There is already a user called "${name}".`);
    saveUser(db, name, role, hash);
    return call.json({ name, role }, 201);
  });

  app.put('/api/users/:name', async (call) => {
    const { role, password } = await bodyOf(call, z.object({ role: roleSchema, password: passwordSchema.optional() }));
    const hash = password && (await hashPassword(password));
    saveUser(db, existing(call.req.param('name')).name, role, hash);
    return call.body(null, 204);
  });

  app.delete('/api/users/:name', (call) => {
    removeUser(db, existing(call.req.param('name')).name);
    return call.body(null, 204);
  });
}

async function authenticate(
  { db, now, log }: Dashboard,
  attempts: Attempts,
  call: Call,
  name: string,
  password: string,
): Promise<User | null> {
  const address = call.env.incoming.socket.remoteAddress ?? '';
  const wait = attempts.begin(address, name, now());
  if (wait > 0) {
    call.header('Retry-After', String(wait));
    refuse(429, `Too many wrong passwords. Try again in ${count(Math.ceil(wait / 60), 'minute')}.`);
  }
  const user = findUser(db, name);
  // Hashing is slow, and the password may be changed meanwhile.
  if ((await checkPassword(password, user?.hash)) && user && findUser(db, name)?.hash === user.hash) {
    attempts.succeeded(address, name);
    return user;
  }
  log(`wrong password from ${address}`);
  return null;
}

function logIn({ db, now, tiles }: Dashboard, call: Call, name: string): Response {
  const token = startSession(db, name, now());
  const secure = 'encrypted' in call.env.incoming.socket || call.req.header('X-Forwarded-Proto') === 'https';
  setCookie(call, SESSION_COOKIE, token, { httpOnly: true, sameSite: 'Strict', secure, maxAge: SESSION_SECONDS });
  return call.json<SessionInfo>({ ...findSession(db, token, now())!, tiles });
}
