// The order here is the access policy: what is added after a guard is behind it.
import { Hono, type MiddlewareHandler } from 'hono';
import { compress } from 'hono/compress';
import { HTTPException } from 'hono/http-exception';
import { InputError, messageOf } from '../../../text/input-error.js';
import { securityHeaders } from '../../status/policy.js';
import type { Dashboard } from '../context.js';
import { Attempts } from '../../logins/attempts.js';
import { sameSecret } from '../../logins/passwords.js';
import { addAnswerRoutes, addSpeedTestRoute } from './answer-routes.js';
import { addClientRoutes } from './client-routes.js';
import { addAccountRoutes, addLoginRoutes, addUserRoutes } from './login-routes.js';
import { addManagingRoutes } from './managing-routes.js';
import { addMemberRoutes } from './member-routes.js';
import { addPageRoutes } from './page-routes.js';
import { addReadingRoutes } from './reading-routes.js';
import { administratorsOnly, refuse, sessionOf, type App, type Call, type Env } from './request.js';
import { addLogoRoute, addPublishingRoute } from './settings-routes.js';

export function createApp(dashboard: Dashboard): App {
  const app = new Hono<Env>();
  const attempts = new Attempts();
  app.use(withHeaders(dashboard.tiles), compress(), ownPagesOnly);
  addPageRoutes(app, dashboard);
  addLoginRoutes(app, dashboard, attempts);

  app.use(loggedInOnly(dashboard));
  addAccountRoutes(app, dashboard, attempts);
  addReadingRoutes(app, dashboard);
  addAnswerRoutes(app, dashboard);
  addClientRoutes(app, dashboard);
  addLogoRoute(app, dashboard);

  app.use(administratorsOnly);
  addManagingRoutes(app, dashboard);
  addMemberRoutes(app, dashboard);
  addSpeedTestRoute(app, dashboard);
  addPublishingRoute(app, dashboard);
  addUserRoutes(app, dashboard);

  app.notFound((call) => call.json({ error: 'There is no such route.' }, 404));
  app.onError((error, call) => {
    if (error instanceof HTTPException) return call.json({ error: error.message }, error.status);
    if (error instanceof InputError) return call.json({ error: error.message }, 400);
    dashboard.log(`${call.req.method} ${call.req.path}: ${messageOf(error)}`);
    return call.json({ error: 'The dashboard failed. Its log says why.' }, 500);
  });
  return app;
}

function withHeaders(tiles: string | null): MiddlewareHandler<Env> {
  const headers = securityHeaders(tiles);
  return async (call, next) => {
    await next();
    for (const [name, value] of headers) call.res.headers.set(name, value);
    if (!call.res.headers.has('ETag')) call.res.headers.set('Cache-Control', 'no-store');
  };
}

function changesSomething(call: Call): boolean {
  return call.req.method !== 'GET' && call.req.method !== 'HEAD';
}

const ownPagesOnly: MiddlewareHandler<Env> = (call, next) => {
  const site = call.req.header('Sec-Fetch-Site') ?? 'same-origin';
  return changesSomething(call) && site !== 'same-origin' ? refuse(403, 'Another site may not do this.') : next();
};

function loggedInOnly(dashboard: Dashboard): MiddlewareHandler<Env> {
  return (call, next) => {
    const session = sessionOf(dashboard, call) ?? refuse(401, 'Log in first.');
    if (changesSomething(call) && !sameSecret(call.req.header('X-CSRF-Token') ?? '', session.csrf)) {
      refuse(403, 'The X-CSRF-Token header is missing or wrong. Reload the page.');
    }
    call.set('session', session);
    return next();
  };
}
