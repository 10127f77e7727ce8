-- The same tables and columns as in postgis/003-sources.sql, where they are explained.
-- SQLite cannot drop a constraint, so two tables are built anew. Foreign keys are off meanwhile.

ALTER TABLE mosaic RENAME TO pyramid;
ALTER TABLE tile RENAME COLUMN mosaic_id TO pyramid_id;

CREATE TABLE mosaic (
  id INTEGER PRIMARY KEY REFERENCES pyramid ON DELETE CASCADE,
  layer_id INTEGER REFERENCES layer ON DELETE SET NULL,
  period TEXT NOT NULL DEFAULT '',
  scene INTEGER NOT NULL,
  base_scale INTEGER NOT NULL,
  first_scale INTEGER NOT NULL,
  lossless INTEGER NOT NULL,
  min_x REAL NOT NULL,
  min_y REAL NOT NULL,
  max_x REAL NOT NULL,
  max_y REAL NOT NULL,
  west REAL NOT NULL,
  south REAL NOT NULL,
  east REAL NOT NULL,
  north REAL NOT NULL,
  tile_count INTEGER,
  UNIQUE (layer_id, period, scene, base_scale, first_scale, lossless)
) STRICT;
INSERT INTO mosaic
SELECT id, layer_id, '', scene, base_scale, base_scale, lossless, min_x, min_y, max_x, max_y, west, south, east, north, NULL
FROM pyramid;

CREATE TABLE new_pyramid (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  revision INTEGER,
  writer TEXT,
  written_at INTEGER
) STRICT;
INSERT INTO new_pyramid (id, revision) SELECT id, revision FROM pyramid;
DROP TABLE pyramid;
ALTER TABLE new_pyramid RENAME TO pyramid;
CREATE INDEX pyramid_unpublished ON pyramid (id) WHERE revision IS NULL;

CREATE TABLE mosaic_srs (
  mosaic_id INTEGER NOT NULL REFERENCES mosaic ON DELETE CASCADE,
  code TEXT NOT NULL,
  PRIMARY KEY (mosaic_id, code)
) STRICT;
INSERT INTO mosaic_srs SELECT mosaic.id, code FROM mosaic JOIN layer_srs USING (layer_id);
DROP TABLE layer_srs;

CREATE TABLE crs (
  id TEXT PRIMARY KEY,
  description TEXT NOT NULL
) STRICT;

CREATE TABLE new_source (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  mosaic_id INTEGER NOT NULL REFERENCES mosaic,
  name TEXT NOT NULL,
  content_hash TEXT NOT NULL,
  options_hash TEXT NOT NULL,
  capture_date TEXT,
  metres_per_pixel REAL NOT NULL,
  outline TEXT NOT NULL,
  position INTEGER NOT NULL,
  pyramid_id INTEGER UNIQUE REFERENCES pyramid,
  image_hash TEXT,
  width INTEGER,
  height INTEGER,
  crs_id TEXT REFERENCES crs,
  srs_code TEXT,
  pixel_to_crs TEXT,
  min_x REAL,
  min_y REAL,
  max_x REAL,
  max_y REAL,
  west REAL,
  south REAL,
  east REAL,
  north REAL,
  tile_count INTEGER,
  byte_count INTEGER,
  link TEXT
) STRICT;
INSERT INTO new_source (id, mosaic_id, name, content_hash, options_hash, capture_date, metres_per_pixel, outline, position)
SELECT id, mosaic_id, name, content_hash, options_hash, capture_date, metres_per_pixel, outline, id FROM source;
DROP TABLE source;
ALTER TABLE new_source RENAME TO source;
CREATE INDEX source_mosaic ON source (mosaic_id, position);
CREATE INDEX source_content ON source (content_hash);
CREATE INDEX source_image ON source (image_hash);
CREATE INDEX source_name ON source (name);
CREATE INDEX source_linked ON source (mosaic_id) WHERE link IS NOT NULL;

CREATE TRIGGER source_added AFTER INSERT ON source BEGIN
  INSERT INTO source_box
  SELECT new.id, min(value ->> 0), max(value ->> 0), min(value ->> 1), max(value ->> 1)
  FROM json_each(new.outline, '$.coordinates[0]');
END;
CREATE TRIGGER source_removed AFTER DELETE ON source BEGIN
  DELETE FROM source_box WHERE id = old.id;
END;

ALTER TABLE layer ADD is_replacement INTEGER NOT NULL DEFAULT 0;
ALTER TABLE layer ADD time_unit TEXT;
ALTER TABLE layer ADD is_private INTEGER NOT NULL DEFAULT 0;

CREATE TABLE access_key (
  name TEXT PRIMARY KEY,
  hash TEXT NOT NULL UNIQUE,
  layer_ids TEXT,
  created_at TEXT NOT NULL
) STRICT;
