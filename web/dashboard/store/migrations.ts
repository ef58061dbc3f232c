/** Entry N takes a database from version N to N + 1. Add to the end; never edit one that has been released. */
export const MIGRATIONS: readonly string[] = [
  `
  CREATE TABLE users (name TEXT PRIMARY KEY COLLATE NOCASE, role TEXT NOT NULL, hash TEXT NOT NULL) STRICT;
  CREATE TABLE sessions (
    tokenHash TEXT PRIMARY KEY,
    user TEXT NOT NULL REFERENCES users ON DELETE CASCADE,
    csrf TEXT NOT NULL,
    expires INTEGER NOT NULL
  ) STRICT;
  CREATE TABLE options (name TEXT PRIMARY KEY, json TEXT NOT NULL) STRICT;

  CREATE TABLE networks (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    config TEXT NOT NULL,
    domain TEXT,
    heardAt INTEGER,
    silentSince INTEGER,
    silenceAlerted INTEGER NOT NULL DEFAULT 0,
    importing INTEGER NOT NULL DEFAULT 0
  ) STRICT;

  CREATE TABLE nodes (
    network INTEGER NOT NULL REFERENCES networks ON DELETE CASCADE,
    id TEXT NOT NULL,
    name TEXT NOT NULL,
    gateway INTEGER NOT NULL,
    online INTEGER NOT NULL,
    since INTEGER NOT NULL,
    firstSeen INTEGER NOT NULL,
    relay TEXT,
    outage TEXT,
    label TEXT NOT NULL DEFAULT '',
    place TEXT NOT NULL DEFAULT '',
    lat REAL,
    lon REAL,
    owner TEXT NOT NULL DEFAULT '',
    contact TEXT NOT NULL DEFAULT '',
    notes TEXT NOT NULL DEFAULT '',
    retired INTEGER NOT NULL DEFAULT 0,
    PRIMARY KEY (network, id)
  ) STRICT, WITHOUT ROWID;

  CREATE TABLE links (
    network INTEGER NOT NULL REFERENCES networks ON DELETE CASCADE,
    number INTEGER NOT NULL,
    aNode TEXT NOT NULL,
    aRadio TEXT NOT NULL,
    bNode TEXT NOT NULL,
    bRadio TEXT NOT NULL,
    PRIMARY KEY (network, number)
  ) STRICT, WITHOUT ROWID;

  -- History is ordered by time before node, so that one poll writes a few neighbouring pages and spares the flash.
  CREATE TABLE nodeHistory (
    network INTEGER NOT NULL REFERENCES networks ON DELETE CASCADE,
    step INTEGER NOT NULL,
    time INTEGER NOT NULL,
    node TEXT NOT NULL,
    seconds INTEGER NOT NULL,
    onlineSeconds INTEGER NOT NULL,
    trafficSeconds INTEGER NOT NULL,
    received INTEGER NOT NULL,
    sent INTEGER NOT NULL,
    PRIMARY KEY (network, step, time, node)
  ) STRICT, WITHOUT ROWID;

  CREATE TABLE linkHistory (
    network INTEGER NOT NULL REFERENCES networks ON DELETE CASCADE,
    step INTEGER NOT NULL,
    time INTEGER NOT NULL,
    link INTEGER NOT NULL,
    signalCount INTEGER NOT NULL,
    signalSum INTEGER NOT NULL,
    worstSignal INTEGER,
    deliveryCount INTEGER NOT NULL,
    deliveryPercentSum INTEGER NOT NULL,
    PRIMARY KEY (network, step, time, link)
  ) STRICT, WITHOUT ROWID;

  CREATE TABLE topologies (
    network INTEGER NOT NULL REFERENCES networks ON DELETE CASCADE,
    time INTEGER NOT NULL,
    base INTEGER NOT NULL,
    changed INTEGER NOT NULL,
    data BLOB NOT NULL,
    PRIMARY KEY (network, time)
  ) STRICT;

  CREATE TABLE alerts (
    network INTEGER NOT NULL REFERENCES networks ON DELETE CASCADE,
    id INTEGER NOT NULL,
    time INTEGER NOT NULL,
    event TEXT NOT NULL,
    title TEXT NOT NULL,
    text TEXT NOT NULL,
    nodes TEXT NOT NULL,
    PRIMARY KEY (network, id)
  ) STRICT;

  CREATE TABLE deliveries (
    network INTEGER NOT NULL,
    alert INTEGER NOT NULL,
    channel TEXT NOT NULL,
    state TEXT NOT NULL DEFAULT 'waiting',
    attempts INTEGER NOT NULL DEFAULT 0,
    dueAt INTEGER NOT NULL,
    error TEXT,
    PRIMARY KEY (network, alert, channel),
    FOREIGN KEY (network, alert) REFERENCES alerts ON DELETE CASCADE
  ) STRICT;
  CREATE INDEX waitingDeliveries ON deliveries (network, channel, alert) WHERE state = 'waiting';
  `,
  `
  ALTER TABLE nodes ADD COLUMN house INTEGER NOT NULL DEFAULT 1;
  ALTER TABLE nodes ADD COLUMN cutOff INTEGER NOT NULL DEFAULT 0;
  ALTER TABLE nodes ADD COLUMN reportedFault TEXT;
  ALTER TABLE nodeHistory ADD COLUMN cutOffSeconds INTEGER NOT NULL DEFAULT 0;

  CREATE TABLE spells (
    network INTEGER NOT NULL REFERENCES networks ON DELETE CASCADE,
    node TEXT NOT NULL,
    start INTEGER NOT NULL,
    until INTEGER,
    outage INTEGER NOT NULL,
    code TEXT NOT NULL,
    cause TEXT,
    message TEXT NOT NULL,
    offline INTEGER NOT NULL,
    reported INTEGER NOT NULL,
    PRIMARY KEY (network, node, start)
  ) STRICT, WITHOUT ROWID;
  CREATE INDEX openSpells ON spells (network) WHERE until IS NULL;
  CREATE INDEX spellsByOutage ON spells (network, outage);

  CREATE TABLE usage (
    network INTEGER NOT NULL REFERENCES networks ON DELETE CASCADE,
    period TEXT NOT NULL,
    time INTEGER NOT NULL,
    node TEXT NOT NULL,
    downloaded INTEGER NOT NULL,
    uploaded INTEGER NOT NULL,
    PRIMARY KEY (network, period, time, node)
  ) STRICT, WITHOUT ROWID;

  CREATE TABLE meters (
    network INTEGER NOT NULL REFERENCES networks ON DELETE CASCADE,
    node TEXT NOT NULL,
    time INTEGER NOT NULL,
    downloaded INTEGER NOT NULL,
    uploaded INTEGER NOT NULL,
    PRIMARY KEY (network, node)
  ) STRICT, WITHOUT ROWID;

  CREATE TABLE forgotten (
    network INTEGER NOT NULL REFERENCES networks ON DELETE CASCADE,
    id TEXT NOT NULL,
    PRIMARY KEY (network, id)
  ) STRICT, WITHOUT ROWID;
  `,
  `
  ALTER TABLE nodes ADD COLUMN revoked INTEGER NOT NULL DEFAULT 0;
  ALTER TABLE nodes ADD COLUMN charter INTEGER NOT NULL DEFAULT 0;
  `,
  `
  ALTER TABLE nodeHistory ADD COLUMN clientSeconds INTEGER NOT NULL DEFAULT 0;
  ALTER TABLE nodeHistory ADD COLUMN houseSeconds INTEGER NOT NULL DEFAULT 0;
  ALTER TABLE nodeHistory ADD COLUMN guestSeconds INTEGER NOT NULL DEFAULT 0;
  ALTER TABLE nodeHistory ADD COLUMN guestDownloaded INTEGER NOT NULL DEFAULT 0;
  ALTER TABLE nodeHistory ADD COLUMN guestUploaded INTEGER NOT NULL DEFAULT 0;
  `,
];
