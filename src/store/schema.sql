CREATE TABLE log (
    log_id TEXT NOT NULL,           -- random, made with the log
    origin TEXT NOT NULL            -- 'live' or 'replay'
);

CREATE TABLE records (
    seq  INTEGER PRIMARY KEY AUTOINCREMENT,  -- rises by one, and is never reused
    time TEXT NOT NULL,             -- UTC, as 2025-06-14T12:23:37.000Z
    kind TEXT NOT NULL,             -- 'fix', 'tx', 'rx', 'event', ...
    data TEXT NOT NULL              -- the fields of that kind, as a JSON object
);

CREATE INDEX records_by_kind ON records (kind);

CREATE TABLE cursors (
    name TEXT PRIMARY KEY,          -- 'mqtt'
    seq  INTEGER NOT NULL           -- the last record that it has acknowledged
);

CREATE VIEW fixes AS
SELECT seq, time,
       json_extract(data, '$.fix')        AS fix,
       json_extract(data, '$.lat')        AS lat,
       json_extract(data, '$.lon')        AS lon,
       json_extract(data, '$.alt_m')      AS alt_m,
       json_extract(data, '$.speed_mps')  AS speed_mps,
       json_extract(data, '$.course_deg') AS course_deg,
       json_extract(data, '$.sats')       AS sats
FROM records WHERE kind = 'fix';

CREATE VIEW transmissions AS
SELECT seq, time,
       json_extract(data, '$.radio')   AS radio,
       json_extract(data, '$.purpose') AS purpose,
       json_extract(data, '$.packet')  AS packet
FROM records WHERE kind = 'tx';

CREATE VIEW receptions AS
SELECT seq, time,
       json_extract(data, '$.radio')      AS radio,
       json_extract(data, '$.level_dbfs') AS level_dbfs,
       json_extract(data, '$.quality')    AS quality,
       json_extract(data, '$.packet')     AS packet
FROM records WHERE kind = 'rx';

CREATE VIEW events AS
SELECT seq, time,
       json_extract(data, '$.level')   AS level,
       json_extract(data, '$.event')   AS event,
       json_extract(data, '$.message') AS message
FROM records WHERE kind = 'event';
