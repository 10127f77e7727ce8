-- The same columns as in postgis/004-public-revision.sql, where they are explained.

ALTER TABLE store ADD public_revision INTEGER NOT NULL DEFAULT 0;
ALTER TABLE store ADD removal_revision INTEGER NOT NULL DEFAULT 0;
UPDATE store SET public_revision = revision;
ALTER TABLE source ADD item_id TEXT;
ALTER TABLE source ADD sidecar_kinds TEXT;

ALTER TABLE mosaic ADD source_metres_per_pixel REAL;
CREATE INDEX source_pixel_size ON source (mosaic_id, metres_per_pixel);
UPDATE mosaic SET source_metres_per_pixel = (SELECT min(metres_per_pixel) FROM source WHERE mosaic_id = mosaic.id);

UPDATE layer SET resampling = 'lanczos' WHERE resampling = 'bilinear';
