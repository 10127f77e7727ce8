-- The same columns as in postgis/004-public-revision.sql, where they are explained.

ALTER TABLE store ADD public_revision INTEGER NOT NULL DEFAULT 0;
ALTER TABLE store ADD removal_revision INTEGER NOT NULL DEFAULT 0;
UPDATE store SET public_revision = revision;
ALTER TABLE source ADD item_id TEXT;
