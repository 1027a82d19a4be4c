/** The schema, as the steps that lead to it. A released step is never changed: `user_version` counts them. */
export const MIGRATIONS: readonly string[] = [
  `
  -- record is JSON of a DeviceRecord.
  CREATE TABLE hosts (id TEXT PRIMARY KEY, record TEXT NOT NULL) WITHOUT ROWID;
  CREATE TABLE baselined (segment TEXT NOT NULL, cidr TEXT NOT NULL, PRIMARY KEY (segment, cidr)) WITHOUT ROWID;
  -- Events whose effects are not committed yet.
  CREATE TABLE pending (seq INTEGER PRIMARY KEY AUTOINCREMENT, event TEXT NOT NULL);

  -- A time in which a host was up with an address. until is null while it lasts.
  CREATE TABLE stays (
    host TEXT NOT NULL, mac TEXT, ip TEXT, segment TEXT NOT NULL, method TEXT NOT NULL, since REAL NOT NULL, until REAL
  );
  CREATE INDEX stays_by_host ON stays (host, until);
  CREATE INDEX stays_by_ip ON stays (ip);
  -- details is JSON, since a name may hold bytes that SQLite's text cannot.
  CREATE TABLE changes (time REAL NOT NULL, host TEXT NOT NULL, event TEXT NOT NULL, details TEXT NOT NULL);
  CREATE INDEX changes_by_host ON changes (host);
  CREATE INDEX changes_by_time ON changes (time);

  -- key is JSON of the note and the identifier.
  CREATE TABLE suppressions (key TEXT PRIMARY KEY, until REAL NOT NULL, count INTEGER NOT NULL) WITHOUT ROWID;
  CREATE TABLE notices (
    seq INTEGER PRIMARY KEY AUTOINCREMENT, id TEXT NOT NULL, time REAL NOT NULL, key TEXT, record TEXT NOT NULL,
    suppressed INTEGER NOT NULL DEFAULT 0
  );
  CREATE INDEX notices_by_id ON notices (id);
  CREATE INDEX notices_by_key ON notices (key);
  -- A notice on its way to one destination (lane). message is null until it is sealed into one.
  CREATE TABLE alerts (notice INTEGER NOT NULL, lane TEXT NOT NULL, not_before REAL NOT NULL, message TEXT);
  CREATE INDEX alerts_by_notice ON alerts (notice);
  CREATE INDEX alerts_waiting ON alerts (lane) WHERE message IS NULL;
  CREATE TABLE outbox (
    id TEXT PRIMARY KEY, lane TEXT NOT NULL, sealed REAL NOT NULL, content TEXT,
    state TEXT NOT NULL DEFAULT 'queued', attempts INTEGER NOT NULL DEFAULT 0, ended REAL, error TEXT
  );
  CREATE INDEX outbox_by_lane ON outbox (lane, sealed);
  CREATE INDEX outbox_queued ON outbox (sealed) WHERE state = 'queued';

  -- The entries of scripts' persistent tables. key and value are JSON.
  CREATE TABLE script_state (
    name TEXT NOT NULL, key TEXT NOT NULL, value TEXT NOT NULL, touched REAL NOT NULL, PRIMARY KEY (name, key)
  ) WITHOUT ROWID;
  -- Small facts about the monitor itself, as JSON.
  CREATE TABLE facts (name TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID;
  `,
];
