-- Confidential runs, owners, watchers, batches and drafts. The new columns have constant defaults, so no table is rewritten.
ALTER TABLE runs
    ADD COLUMN confidential boolean NOT NULL DEFAULT false,
    -- The people who must not learn of it, whatever else they are.
    ADD COLUMN concealed_from uuid[] NOT NULL DEFAULT '{}',
    -- Null until it is handed over.
    ADD COLUMN owner_id uuid,
    ADD COLUMN batch_id uuid;
CREATE INDEX runs_confidential ON runs (id) INCLUDE (concealed_from) WHERE confidential;
CREATE INDEX runs_by_owner ON runs (owner_id, id) WHERE owner_id IS NOT NULL;
CREATE INDEX runs_by_batch ON runs (batch_id, id) WHERE batch_id IS NOT NULL;
ALTER TYPE run_row ADD ATTRIBUTE confidential boolean, ADD ATTRIBUTE concealed_from uuid[], ADD ATTRIBUTE owner uuid,
    ADD ATTRIBUTE batch uuid;

ALTER TABLE tasks ADD COLUMN delegable boolean NOT NULL DEFAULT true, ADD COLUMN batch_id uuid;
ALTER TYPE task_row ADD ATTRIBUTE delegable boolean, ADD ATTRIBUTE batch uuid;

-- This indexes runs.course, for visibility.
CREATE TABLE run_watchers (
    run_id uuid NOT NULL REFERENCES runs,
    user_id uuid NOT NULL REFERENCES users,
    PRIMARY KEY (run_id, user_id)
);
CREATE INDEX run_watchers_by_user ON run_watchers (user_id, run_id);

CREATE TABLE batches (
    id uuid PRIMARY KEY,
    workflow_id uuid NOT NULL,
    initiator_id uuid NOT NULL,
    -- Both are hashes, since either could give an answer away.
    idempotency_key bytea,
    submission_hash bytea,
    created_at timestamptz NOT NULL,
    UNIQUE (initiator_id, idempotency_key)
);

ALTER TABLE collected_mail DROP CONSTRAINT collected_mail_subject_check,
    ADD CHECK (subject IN ('blocked', 'failed', 'asked', 'batched', 'followed', 'stuck'));

CREATE TABLE request_drafts (
    id uuid PRIMARY KEY,
    user_id uuid NOT NULL REFERENCES users,
    workflow_id uuid NOT NULL REFERENCES workflows ON DELETE CASCADE,
    -- The answers and the target, encrypted under the installation's key.
    sealed bytea NOT NULL,
    saved_at timestamptz NOT NULL,
    revision integer NOT NULL DEFAULT 1
);
CREATE INDEX request_drafts_by_user ON request_drafts (user_id, id);

-- Whether a permission opens a run to someone: run:read, or for a confidential one run:read_confidential.
CREATE FUNCTION opens(confidential boolean, concealed_from uuid[], reader uuid, reads_all boolean, reads_confidential boolean)
RETURNS boolean LANGUAGE sql IMMUTABLE
RETURN (NOT confidential AND reads_all) OR (confidential AND reads_confidential AND reader <> ALL(concealed_from));

-- An anti-join with this keeps a run's traces from those who must not learn of it.
CREATE VIEW concealments AS SELECT id AS run_id, concealed_from FROM runs WHERE confidential;

CREATE OR REPLACE VIEW task_seats AS
    SELECT run_id, task_id, user_id, user_id AS seat_id FROM assigned_people WHERE open
    UNION ALL
    SELECT run_id, task_id, delegate_id, user_id
    -- OFFSET 0 makes it start from the delegations, never from all the members of a group.
    FROM delegations, LATERAL (
        SELECT tasks.run_id, task_id
        FROM assigned_people asked JOIN deciders USING (user_id) JOIN tasks ON tasks.id = task_id
        WHERE open AND delegable AND asked.user_id = delegations.user_id AND asked.user_id <> ALL(barred)
            AND created_by <> ALL(barred)
            AND global_or((SELECT organization_id FROM users WHERE id = delegate_id), asked.organization_id)
        OFFSET 0
    ) theirs
    WHERE in_force;

CREATE OR REPLACE VIEW inbox AS
SELECT task_id, user_id, batch_id FROM task_seats JOIN tasks ON tasks.id = task_id
WHERE user_id <> ALL(barred) AND (claimed_by IS NULL OR claimed_by = user_id);

CREATE OR REPLACE VIEW run_viewers AS
SELECT run_id, user_id FROM (
    SELECT runs.id AS run_id, initiator_id AS user_id FROM runs JOIN users ON users.id = initiator_id
    WHERE (users.organization_id <> runs.organization_id) IS NOT TRUE
    UNION ALL
    SELECT runs.id, subject_id FROM runs JOIN users ON users.id = subject_id
    WHERE (users.organization_id <> runs.organization_id) IS NOT TRUE
    UNION ALL
    SELECT runs.id, owner_id FROM runs JOIN users ON users.id = owner_id
    WHERE (users.organization_id <> runs.organization_id) IS NOT TRUE
    UNION ALL
    SELECT run_id, user_id FROM run_watchers JOIN runs ON runs.id = run_id JOIN users ON users.id = user_id
    WHERE global_or(users.organization_id, runs.organization_id)
    UNION ALL
    SELECT run_id, user_id FROM assigned_people
    UNION ALL
    SELECT run_id, user_id FROM task_seats WHERE user_id <> seat_id
    UNION ALL
    -- The viewers of a child's workflow were not chosen with its parent's secrets in mind.
    SELECT runs.id, user_id FROM runs JOIN workflows ON workflows.id = workflow_id
        JOIN group_members ON group_id = viewers_group_id JOIN users ON users.id = user_id
    WHERE global_or(users.organization_id, runs.organization_id) AND NOT (confidential AND course ? 'parent')
) viewers
WHERE NOT EXISTS (SELECT FROM concealments WHERE run_id = viewers.run_id AND user_id = ANY(concealed_from));

-- As before, but a delegate gets only the tasks that are delegable.
CREATE OR REPLACE FUNCTION inbox_of(person uuid) RETURNS SETOF uuid LANGUAGE plpgsql STABLE ROWS 10
SET plan_cache_mode = force_generic_plan SET enable_seqscan = off AS $$
BEGIN
    RETURN QUERY SELECT DISTINCT task_id
    FROM (SELECT organization_id FROM users JOIN deciders ON user_id = id WHERE id = person LIMIT 1) reader, (
        SELECT person, person UNION ALL SELECT user_id, created_by FROM delegations WHERE delegate_id = person AND in_force
    ) seat (holder_id, arranged_by),
    LATERAL (SELECT organization_id FROM users JOIN deciders ON user_id = id WHERE id = holder_id LIMIT 1) holder,
    LATERAL (SELECT kind, principal_id FROM principal_members WHERE user_id = holder_id OFFSET 0) member,
    LATERAL (
        SELECT task_id, organization_id FROM task_assignees
        WHERE open AND principal_id = member.principal_id AND kind = member.kind OFFSET 0
    ) asked,
    LATERAL (SELECT barred, claimed_by, delegable FROM tasks WHERE id = task_id LIMIT 1) task
    WHERE global_or(reader.organization_id, asked.organization_id) AND global_or(holder.organization_id, asked.organization_id)
        AND NOT barred && ARRAY[person, holder_id, arranged_by] AND coalesce(claimed_by, person) = person
        AND (delegable OR holder_id = person);
END $$;

-- Any administrator can add a webhook, so none hears of a confidential run's events. Its callback steps are the author's choice.
CREATE FUNCTION withhold_confidential_event() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RETURN CASE WHEN NOT EXISTS (SELECT FROM concealments WHERE run_id = NEW.run_id) THEN NEW END;
END $$;
CREATE TRIGGER keeps_confidences BEFORE INSERT ON webhook_deliveries FOR EACH ROW WHEN (NEW.event_id IS NOT NULL)
EXECUTE FUNCTION withhold_confidential_event();
