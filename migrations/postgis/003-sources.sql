-- Format 3: each file keeps a pyramid of its own, and mosaics become merged overviews. No tile is read or written here.

-- A pyramid is the tiles of one source or of one mosaic. It is in one of three states:
--   staged     it has a writer and no revision; nothing reads it yet
--   published  it has a revision
--   dropped    it has neither; its tiles are deleted, a few at a time
ALTER TABLE mosaic RENAME TO pyramid;
ALTER INDEX mosaic_pkey RENAME TO pyramid_pkey;
ALTER SEQUENCE mosaic_id_seq RENAME TO pyramid_id_seq;
-- A tile may now also be a palette PNG or a JPEG with a mask. A source's last tiles are cut to its image.
ALTER TABLE tile RENAME COLUMN mosaic_id TO pyramid_id;

-- The sources of one layer that share all of the unique columns, and their merged overviews.
CREATE TABLE mosaic (
  id integer PRIMARY KEY REFERENCES pyramid ON DELETE CASCADE,
  layer_id integer REFERENCES layer ON DELETE SET NULL, -- null once it is dropped
  period text NOT NULL DEFAULT '', -- its first day, as YYYY-MM-DD; empty if undated, or if the layer has no time
  scene integer NOT NULL, -- a UTM zone, negative in the south; 0 is the lon/lat plane
  base_scale integer NOT NULL, -- the step of the ladder at or finer than its sources' pixels
  first_scale integer NOT NULL, -- where its tiles begin; the base scale only in a mosaic of format 2
  lossless integer NOT NULL,
  min_x double precision NOT NULL, -- its extent in the scene's units
  min_y double precision NOT NULL,
  max_x double precision NOT NULL,
  max_y double precision NOT NULL,
  west double precision NOT NULL, -- and in lon/lat
  south double precision NOT NULL,
  east double precision NOT NULL,
  north double precision NOT NULL,
  tile_count bigint, -- so that a lost tile shows; null in a mosaic of format 2
  UNIQUE (layer_id, period, scene, base_scale, first_scale, lossless)
);
INSERT INTO mosaic
SELECT id, layer_id, '', scene, base_scale, base_scale, lossless, min_x, min_y, max_x, max_y, west, south, east, north, NULL
FROM pyramid;

ALTER TABLE pyramid
  DROP layer_id, DROP scene, DROP base_scale, DROP lossless,
  DROP min_x, DROP min_y, DROP max_x, DROP max_y, DROP west, DROP south, DROP east, DROP north,
  ALTER revision DROP NOT NULL,
  ALTER revision DROP DEFAULT,
  ADD writer text, -- its process id, a random id and its host's name, with spaces between
  ADD written_at bigint; -- when that process last added tiles, in milliseconds since 1970
CREATE INDEX pyramid_unpublished ON pyramid (id) WHERE revision IS NULL;

-- The systems that a mosaic's files came in.
CREATE TABLE mosaic_srs (
  mosaic_id integer NOT NULL REFERENCES mosaic ON DELETE CASCADE,
  code text NOT NULL,
  PRIMARY KEY (mosaic_id, code)
);
INSERT INTO mosaic_srs SELECT mosaic.id, code FROM mosaic JOIN layer_srs USING (layer_id);
DROP TABLE layer_srs;

CREATE TABLE crs (
  id text PRIMARY KEY, -- a hash of the description
  description text NOT NULL -- JSON: a name, proj parameters, and a datum with its shifts
);

-- From pyramid_id on, the columns are null for a file of format 2, whose pixels are only in its mosaic.
ALTER TABLE source
  DROP CONSTRAINT source_mosaic_id_fkey,
  ADD FOREIGN KEY (mosaic_id) REFERENCES mosaic,
  ADD position bigint, -- among a layer's sources of one period and base scale, the higher lies on top
  ADD pyramid_id integer UNIQUE REFERENCES pyramid,
  ADD image_hash text, -- SHA-256 over the file, and over what was taken from its sidecars
  ADD width integer,
  ADD height integer,
  ADD crs_id text REFERENCES crs,
  ADD srs_code text,
  ADD pixel_to_crs text, -- JSON: six numbers, in the order of GDAL's geotransform
  ADD min_x double precision, -- its extent, as in mosaic
  ADD min_y double precision,
  ADD max_x double precision,
  ADD max_y double precision,
  ADD west double precision,
  ADD south double precision,
  ADD east double precision,
  ADD north double precision,
  ADD tile_count bigint,
  ADD byte_count bigint,
  ADD link text; -- JSON: where a file that is read in place lies, its identity, its levels and its colouring
UPDATE source SET position = id;
ALTER TABLE source ALTER position SET NOT NULL;
DROP INDEX source_mosaic;
CREATE INDEX source_mosaic ON source (mosaic_id, position);
CREATE INDEX source_image ON source (image_hash);
CREATE INDEX source_linked ON source (mosaic_id) WHERE link IS NOT NULL;

ALTER TABLE layer
  ADD is_replacement integer NOT NULL DEFAULT 0, -- 1 for the unseen layer that --replace fills
  ADD time_unit text, -- year, month or day; null if the layer has no time
  ADD is_private integer NOT NULL DEFAULT 0;

CREATE TABLE access_key (
  name text PRIMARY KEY,
  hash text NOT NULL UNIQUE, -- SHA-256 of the key
  layer_ids text, -- JSON: the private layers that it opens; null for all of them
  created_at text NOT NULL -- ISO 8601
);
