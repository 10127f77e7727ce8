-- The same columns as in postgis/002-places.sql, where they are explained. Only the spatial index differs.

CREATE TABLE place (
  id INTEGER PRIMARY KEY,
  origin TEXT NOT NULL,
  origin_id TEXT NOT NULL,
  name TEXT NOT NULL,
  state TEXT NOT NULL,
  country TEXT NOT NULL,
  kind TEXT NOT NULL,
  type TEXT NOT NULL,
  population INTEGER,
  longitude REAL NOT NULL,
  latitude REAL NOT NULL,
  rank INTEGER NOT NULL,
  name_key TEXT NOT NULL,
  state_key TEXT NOT NULL,
  country_key TEXT NOT NULL,
  UNIQUE (origin, origin_id)
) STRICT;

CREATE INDEX place_name ON place (rank, name_key);
CREATE INDEX place_name_in_state ON place (state_key, rank, name_key, country_key);
CREATE INDEX place_name_in_country ON place (country_key, rank, name_key);

-- Each rank is a thin slab, far above the last, so that the tree's nodes keep to one rank.
CREATE VIRTUAL TABLE place_box USING rtree (id, west, east, south, north, bottom, top);
CREATE TRIGGER place_added AFTER INSERT ON place BEGIN
  INSERT INTO place_box
  VALUES (new.id, new.longitude, new.longitude, new.latitude, new.latitude, 1000 * new.rank, 1000 * new.rank + 0.125);
END;
CREATE TRIGGER place_changed AFTER UPDATE OF longitude, latitude, rank ON place BEGIN
  UPDATE place_box
  SET west = new.longitude, east = new.longitude, south = new.latitude, north = new.latitude,
    bottom = 1000 * new.rank, top = 1000 * new.rank + 0.125
  WHERE id = new.id;
END;
CREATE TRIGGER place_removed AFTER DELETE ON place BEGIN
  DELETE FROM place_box WHERE id = old.id;
END;
