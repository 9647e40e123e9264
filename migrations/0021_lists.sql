-- Finds the oldest runs that still wait, without reading past all those that have ended.
CREATE INDEX runs_open ON runs (status, id) WHERE status IN ('running', 'waiting');
