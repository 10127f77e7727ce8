-- The same tables and columns as in postgis/001-imagery.sql, where they are explained.
-- Only the spatial index differs.

CREATE TABLE store (
  id TEXT NOT NULL,
  schema_version INTEGER NOT NULL,
  revision INTEGER NOT NULL
) STRICT;
INSERT INTO store VALUES (lower(hex(randomblob(16))), 0, 0);

CREATE TABLE layer (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  name TEXT NOT NULL,
  name_key TEXT NOT NULL UNIQUE,
  title TEXT NOT NULL,
  abstract TEXT NOT NULL DEFAULT '',
  attribution TEXT NOT NULL DEFAULT '',
  resampling TEXT NOT NULL DEFAULT 'bilinear',
  theme INTEGER UNIQUE,
  stretch_low REAL,
  stretch_high REAL,
  revision INTEGER NOT NULL DEFAULT 0
) STRICT;

CREATE TABLE layer_srs (
  layer_id INTEGER NOT NULL REFERENCES layer ON DELETE CASCADE,
  code TEXT NOT NULL,
  PRIMARY KEY (layer_id, code)
) STRICT;

CREATE TABLE group_member (
  group_id INTEGER NOT NULL REFERENCES layer ON DELETE CASCADE,
  position INTEGER NOT NULL,
  layer_id INTEGER NOT NULL REFERENCES layer ON DELETE CASCADE,
  min_metres_per_pixel REAL,
  max_metres_per_pixel REAL,
  PRIMARY KEY (group_id, position)
) STRICT;

CREATE TABLE mosaic (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  layer_id INTEGER NOT NULL REFERENCES layer ON DELETE CASCADE,
  scene INTEGER NOT NULL,
  base_scale INTEGER NOT NULL,
  lossless INTEGER NOT NULL,
  revision INTEGER NOT NULL DEFAULT 0,
  min_x REAL NOT NULL,
  min_y REAL NOT NULL,
  max_x REAL NOT NULL,
  max_y REAL NOT NULL,
  west REAL NOT NULL,
  south REAL NOT NULL,
  east REAL NOT NULL,
  north REAL NOT NULL,
  UNIQUE (layer_id, scene, base_scale)
) STRICT;

CREATE TABLE source (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  mosaic_id INTEGER NOT NULL REFERENCES mosaic ON DELETE CASCADE,
  name TEXT NOT NULL,
  content_hash TEXT NOT NULL,
  options_hash TEXT NOT NULL,
  capture_date TEXT,
  metres_per_pixel REAL NOT NULL,
  outline TEXT NOT NULL
) STRICT;
CREATE INDEX source_mosaic ON source (mosaic_id);
CREATE INDEX source_content ON source (content_hash);
CREATE INDEX source_name ON source (name);

CREATE VIRTUAL TABLE source_box USING rtree (id, west, east, south, north);
CREATE TRIGGER source_added AFTER INSERT ON source BEGIN
  INSERT INTO source_box
  SELECT new.id, min(value ->> 0), max(value ->> 0), min(value ->> 1), max(value ->> 1)
  FROM json_each(new.outline, '$.coordinates[0]');
END;
CREATE TRIGGER source_removed AFTER DELETE ON source BEGIN
  DELETE FROM source_box WHERE id = old.id;
END;

CREATE TABLE tile (
  mosaic_id INTEGER NOT NULL REFERENCES mosaic ON DELETE CASCADE,
  scale INTEGER NOT NULL,
  x INTEGER NOT NULL,
  y INTEGER NOT NULL,
  checksum INTEGER NOT NULL,
  data BLOB NOT NULL,
  PRIMARY KEY (mosaic_id, scale, x, y)
) STRICT;
