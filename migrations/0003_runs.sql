-- The row holds all of the engine's state, so that locking it gives a consistent run in one read.
-- Runs and people are never deleted, so what only a transition writes does without foreign keys to them.
CREATE TABLE runs (
    id uuid PRIMARY KEY,
    organization_id uuid REFERENCES organizations,
    workflow_id uuid NOT NULL,
    version integer NOT NULL,
    -- Both are null for the system.
    initiator_id uuid,
    external_initiator_id uuid REFERENCES external_participants CHECK (external_initiator_id IS NULL OR initiator_id IS NULL),
    -- Set when the run is about a person.
    subject_id uuid,
    status text NOT NULL
        CHECK (status IN ('running', 'waiting', 'blocked', 'completed', 'rejected', 'cancelled', 'failed')),
    variables jsonb NOT NULL,
    -- The variables marked pii, encrypted under the run's key.
    sealed_variables bytea,
    course jsonb NOT NULL,
    error text,
    -- The words of its names and of the answers that are not pii.
    search tsvector NOT NULL,
    -- A short hash of each address that was ever typed into it, so that an erasure finds the encrypted ones too.
    address_marks smallint[] NOT NULL,
    -- Here and in other tables: when the sweep next hands the row to a job.
    attend_at timestamptz,
    -- Whatever changes the state raises it, so that a transition that read the old state cannot be stored.
    revision integer NOT NULL CONSTRAINT runs_unchanged_since_loaded CHECK (revision > 0),
    -- The run's own key, encrypted under the installation's.
    wrapped_key bytea NOT NULL,
    -- Both are hashes, since either could give an answer away.
    idempotency_key bytea,
    submission_hash bytea,
    created_at timestamptz NOT NULL,
    CONSTRAINT runs_version FOREIGN KEY (workflow_id, version) REFERENCES workflow_versions
);
CREATE INDEX runs_by_initiator ON runs (initiator_id, id);
CREATE INDEX runs_by_subject ON runs (subject_id, id) WHERE subject_id IS NOT NULL;
CREATE INDEX runs_by_organization ON runs (organization_id, id) WHERE organization_id IS NOT NULL;
CREATE INDEX runs_by_workflow ON runs (workflow_id, id);
CREATE INDEX runs_under_way ON runs (workflow_id, version) WHERE status IN ('running', 'waiting', 'blocked');
CREATE UNIQUE INDEX runs_idempotency ON runs (initiator_id, idempotency_key) WHERE idempotency_key IS NOT NULL;

CREATE UNIQUE INDEX runs_once_for_each_cause ON runs (idempotency_key) WHERE initiator_id IS NULL;
CREATE INDEX runs_stuck ON runs (status, id) WHERE status IN ('blocked', 'failed');
CREATE INDEX runs_sent_back ON runs (initiator_id) WHERE course->'position'->>'at' = 'sent_back';
CREATE INDEX runs_due ON runs (attend_at) WHERE attend_at IS NOT NULL;
-- Every search reads the whole pending list.
CREATE INDEX runs_by_word ON runs USING gin (search) WITH (gin_pending_list_limit = 256);
CREATE INDEX runs_by_address ON runs USING gin (address_marks) WHERE address_marks <> '{}';
CREATE TRIGGER parties_are_fixed BEFORE UPDATE OF initiator_id, external_initiator_id, subject_id, workflow_id, version ON runs
    EXECUTE FUNCTION refuse_change();

-- Most rows are long enough to be compressed, which the default method does several times more slowly.
DO $$
BEGIN
    ALTER TABLE runs ALTER variables SET COMPRESSION lz4, ALTER course SET COMPRESSION lz4;
EXCEPTION WHEN feature_not_supported THEN NULL;
END $$;

-- These two tables index runs.course, for the inbox and for visibility.
CREATE TABLE tasks (
    id uuid PRIMARY KEY,
    run_id uuid NOT NULL,
    step_id text NOT NULL,
    kind text NOT NULL CHECK (kind IN ('approval', 'task')),
    -- Those who have already decided, and for an approval the submitter and the target.
    barred uuid[] NOT NULL,
    missing_votes integer NOT NULL,
    claimed_by uuid,
    due_at timestamptz,
    escalated boolean NOT NULL,
    opened_at timestamptz NOT NULL,
    status text NOT NULL,
    closed_at timestamptz
);
CREATE INDEX tasks_by_run ON tasks (run_id);
CREATE INDEX tasks_with_a_limit ON tasks (due_at) WHERE status = 'open' AND due_at IS NOT NULL;

CREATE TABLE task_assignees (
    run_id uuid NOT NULL,
    task_id uuid NOT NULL,
    kind text NOT NULL CHECK (kind IN ('user', 'group', 'managers', 'role', 'email')),
    principal_id uuid NOT NULL,
    -- The run's.
    organization_id uuid,
    email text,
    name text,
    open boolean NOT NULL,
    CONSTRAINT account_or_address CHECK (num_nonnulls(email, name) = CASE kind WHEN 'email' THEN 2 ELSE 0 END),
    PRIMARY KEY (run_id, task_id, kind, principal_id)
);
CREATE INDEX task_assignees_inbox ON task_assignees (principal_id, task_id) WHERE open;
CREATE INDEX task_assignees_history ON task_assignees (principal_id, run_id);

-- A role or a global group may have people of several organizations. Only the run's own and global ones count.
CREATE VIEW assigned_people AS
    SELECT run_id, task_id, user_id, open, task_assignees.organization_id
    FROM task_assignees JOIN principal_members USING (kind, principal_id) JOIN users ON users.id = user_id
    WHERE global_or(users.organization_id, task_assignees.organization_id);

-- Who is asked now, and whose place they would use: their own, or that of someone who has delegated to them.
-- An operator who names a delegate for someone else must not thereby choose their own approver.
CREATE VIEW task_seats AS
    SELECT run_id, task_id, user_id, user_id AS seat_id FROM assigned_people WHERE open
    UNION ALL
    SELECT run_id, task_id, delegate_id, user_id
    -- OFFSET 0 makes it start from the delegations, never from all the members of a group.
    FROM delegations, LATERAL (
        SELECT tasks.run_id, task_id
        FROM assigned_people asked JOIN deciders USING (user_id) JOIN tasks ON tasks.id = task_id
        WHERE open AND asked.user_id = delegations.user_id AND asked.user_id <> ALL(barred) AND created_by <> ALL(barred)
            AND global_or((SELECT organization_id FROM users WHERE id = delegate_id), asked.organization_id)
        OFFSET 0
    ) theirs
    WHERE in_force;

-- Who is told in a person's place. A null `barred` means nobody.
CREATE FUNCTION stand_ins(person uuid, barred uuid[]) RETURNS SETOF uuid LANGUAGE plpgsql STABLE ROWS 1 AS $$
BEGIN
    IF barred IS NOT NULL THEN
        RETURN QUERY SELECT delegate_id FROM delegations
        WHERE user_id = person AND in_force AND person <> ALL(barred) AND created_by <> ALL(barred)
            AND EXISTS (SELECT FROM deciders WHERE user_id = person);
    END IF;
END $$;

-- A task appears once for each way in which it is assigned to the person.
CREATE VIEW inbox AS
SELECT task_id, user_id FROM task_seats JOIN tasks ON tasks.id = task_id
WHERE user_id <> ALL(barred) AND (claimed_by IS NULL OR claimed_by = user_id);

-- Who may see each run without the permission run:read.
CREATE VIEW run_viewers AS
    SELECT runs.id AS run_id, initiator_id AS user_id FROM runs JOIN users ON users.id = initiator_id
    WHERE (users.organization_id <> runs.organization_id) IS NOT TRUE
    UNION ALL
    SELECT runs.id, subject_id FROM runs JOIN users ON users.id = subject_id
    WHERE (users.organization_id <> runs.organization_id) IS NOT TRUE
    UNION ALL
    SELECT run_id, user_id FROM assigned_people
    UNION ALL
    SELECT run_id, user_id FROM task_seats WHERE user_id <> seat_id
    UNION ALL
    SELECT runs.id, user_id FROM runs JOIN workflows ON workflows.id = workflow_id
        JOIN group_members ON group_id = viewers_group_id JOIN users ON users.id = user_id
    WHERE global_or(users.organization_id, runs.organization_id);

-- Every run's timeline, and the audit log. No foreign keys: history outlives what it mentions.
CREATE TABLE events (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    at timestamptz NOT NULL,
    organization_id uuid,
    run_id uuid,
    -- The run's, if the event is part of a transition.
    revision integer,
    actor_id uuid,
    subject_id uuid,
    external_actor_id uuid,
    external_subject_id uuid,
    -- Ids and keywords only; its "type" says what happened.
    event jsonb NOT NULL,
    note_digest bytea
);
CREATE INDEX events_by_external_actor ON events (external_actor_id, id) WHERE external_actor_id IS NOT NULL;
CREATE INDEX events_by_external_subject ON events (external_subject_id, id) WHERE external_subject_id IS NOT NULL;
CREATE INDEX events_by_run ON events (run_id, id) WHERE run_id IS NOT NULL;

CREATE INDEX events_by_time ON events USING brin (at) WITH (autosummarize);
CREATE INDEX events_of_provisioning ON events (subject_id) WHERE event->>'type' = 'workflow.user_auto_provisioned';
CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON events EXECUTE FUNCTION refuse_change();

-- Comments and causes, encrypted under their run's key. They are kept apart so that an erasure can rewrite one.
CREATE TABLE notes (
    -- The SHA-256 of `sealed` as it was first written.
    digest bytea PRIMARY KEY,
    sealed bytea NOT NULL
);

-- The events of each statement, until they are sealed. Ids alone cannot say which those are: a transaction that
-- commits late brings lower ids than ones that are sealed already.
CREATE TABLE unsealed_events (event_ids bigint[] NOT NULL);

-- The hash chain, a batch of events in each row.
CREATE TABLE audit_chain (
    number bigint PRIMARY KEY,
    event_ids bigint[] NOT NULL,
    hashes bytea[] NOT NULL,
    -- Of the number and the last hash. Without the key, a chain cannot be made anew over altered events.
    signature bytea NOT NULL
);
-- Hashes do not compress.
ALTER TABLE audit_chain ALTER hashes SET STORAGE EXTERNAL;
CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON audit_chain EXECUTE FUNCTION refuse_change();

-- What the statement that stores transitions is given. As binary arrays, they need no parsing.
CREATE TYPE run_row AS (
    id uuid, organization uuid, workflow uuid, version integer, initiator uuid, external_initiator uuid, subject uuid, status text,
    variables jsonb, sealed_variables bytea, course jsonb, error text, address_marks smallint[], attend_at timestamptz,
    revision integer, wrapped_key bytea, idempotency_key bytea, submission_hash bytea, created_at timestamptz, words text[]
);
CREATE TYPE task_row AS (
    id uuid, run uuid, step text, kind text, barred uuid[], missing_votes integer, claimed_by uuid, due_at timestamptz,
    escalated boolean, opened_at timestamptz, status text, closed_at timestamptz
);
CREATE TYPE assignee_row AS (run uuid, task uuid, kind text, principal uuid, organization uuid, email text, name text, open boolean);
CREATE TYPE event_row AS (
    at timestamptz, organization uuid, run uuid, revision integer, actor uuid, subject uuid, external_actor uuid,
    external_subject uuid, event jsonb, note_digest bytea
);
CREATE TYPE copy_row AS (run uuid, id uuid, state text, title text, taken_at timestamptz, snapshot bytea, stays boolean);
CREATE TYPE notice_row AS (id uuid, person uuid, run uuid, organization uuid, title text, path text, at timestamptz, barred uuid[]);
CREATE TYPE membership_row AS (run uuid, at timestamptz, team uuid, person uuid, adds boolean, until timestamptz);

-- Lets one statement store a transition together with its jobs. graphile_worker makes its own schema.
CREATE FUNCTION enqueue_jobs(jobs jsonb) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    IF jobs <> '[]' THEN
        PERFORM graphile_worker.add_jobs(ARRAY(
            SELECT jsonb_populate_recordset(NULL::graphile_worker.job_spec, jobs)
        ));
    END IF;
END $$;
