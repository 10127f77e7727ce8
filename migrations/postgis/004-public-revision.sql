-- Format 4. No tile is read or written here.

-- The store's revision tells when anything changed, which a client may not know of layers that it cannot see.
-- The revision of the last change to a layer that was public before the change or after it.
ALTER TABLE store ADD public_revision bigint NOT NULL DEFAULT 0;
-- The revision at which a layer was last removed. Its row is gone, and cannot tell.
ALTER TABLE store ADD removal_revision bigint NOT NULL DEFAULT 0;
UPDATE store SET public_revision = revision;

-- The STAC item that the file came from, as collection/id. Many items may give their files one name. Null for any other
-- file, and for one that an earlier format stored.
ALTER TABLE source ADD item_id text;
-- The kinds of sidecar that the file had, such as 'world,prj'. A server that refuses one of them later has lost it, or is
-- failing. Null if it had none, and for a file that an earlier format stored.
ALTER TABLE source ADD sidecar_kinds text;

-- The least metres_per_pixel of the mosaic's sources, so that the catalog need not read them. Null if it has none.
ALTER TABLE mosaic ADD source_metres_per_pixel double precision;
-- Finds it again when a source leaves.
CREATE INDEX source_pixel_size ON source (mosaic_id, metres_per_pixel);
UPDATE mosaic SET source_metres_per_pixel = (SELECT min(metres_per_pixel) FROM source WHERE mosaic_id = mosaic.id);

-- Bilinear was every layer's default, and Lanczos takes its place.
UPDATE layer SET resampling = 'lanczos' WHERE resampling = 'bilinear';
