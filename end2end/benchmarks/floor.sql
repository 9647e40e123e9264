-- For pgbench: only the rows that no approval system can do without, in two durable commits.
\set target random(1, 100000)
WITH request AS (
    INSERT INTO requests (target, status, answers) VALUES (:target, 'waiting', '{"reason":"For the yearly close"}') RETURNING id
), approval AS (
    INSERT INTO approvals SELECT id, :target / 8, true FROM request
), noted AS (
    INSERT INTO history (request, what) SELECT id, unnest(ARRAY['submitted', 'assigned']) FROM request
)
SELECT id AS request FROM request \gset
WITH decided AS (UPDATE approvals SET waiting = false WHERE request = :request),
    ended AS (UPDATE requests SET status = 'completed' WHERE id = :request),
    granted AS (INSERT INTO access VALUES (1, :target) ON CONFLICT DO NOTHING)
INSERT INTO history (request, what) SELECT :request, unnest(ARRAY['approved', 'granted', 'completed']);
