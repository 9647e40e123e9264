-- The row holds all of the engine's state, so that locking it gives a consistent run in one read.
CREATE TABLE runs (
    id uuid PRIMARY KEY,
    organization_id uuid REFERENCES organizations,
    workflow_id uuid NOT NULL,
    version integer NOT NULL,
    initiator_id uuid NOT NULL REFERENCES users,
    -- Set when the run is about a person.
    subject_id uuid REFERENCES users,
    status text NOT NULL
        CHECK (status IN ('running', 'waiting', 'blocked', 'completed', 'rejected', 'cancelled', 'failed')),
    variables jsonb NOT NULL,
    -- The variables marked pii, encrypted under the run's key.
    sealed_variables bytea,
    course jsonb NOT NULL,
    error text,
    revision integer NOT NULL,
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
CREATE INDEX runs_by_workflow ON runs (workflow_id, id);
CREATE INDEX runs_under_way ON runs (workflow_id, version) WHERE status IN ('running', 'waiting', 'blocked');
CREATE UNIQUE INDEX runs_idempotency ON runs (initiator_id, idempotency_key) WHERE idempotency_key IS NOT NULL;

CREATE TRIGGER parties_are_fixed BEFORE UPDATE OF initiator_id, subject_id, workflow_id, version ON runs
    EXECUTE FUNCTION refuse_change();

-- These two tables index runs.course, for the inbox and for visibility.
CREATE TABLE tasks (
    id uuid PRIMARY KEY,
    run_id uuid NOT NULL REFERENCES runs,
    step_id text NOT NULL,
    -- The submitter, the target, and those who have already decided.
    barred uuid[] NOT NULL,
    opened_at timestamptz NOT NULL
);

CREATE TABLE task_assignees (
    run_id uuid NOT NULL,
    task_id uuid NOT NULL REFERENCES tasks,
    kind text NOT NULL CHECK (kind IN ('user', 'group', 'managers', 'role')),
    principal_id uuid NOT NULL,
    open boolean NOT NULL,
    PRIMARY KEY (run_id, task_id, kind, principal_id)
);
CREATE INDEX task_assignees_inbox ON task_assignees (principal_id, task_id) WHERE open;
CREATE INDEX task_assignees_history ON task_assignees (principal_id, run_id);

-- A task appears once for each way in which it is assigned to the person.
CREATE VIEW inbox AS
    SELECT task_id, user_id
    FROM task_assignees JOIN principal_members USING (kind, principal_id) JOIN tasks ON tasks.id = task_id
    WHERE open AND user_id <> ALL(barred);

-- Who may see each run without the permission run:read.
CREATE VIEW run_viewers AS
    SELECT id AS run_id, initiator_id AS user_id FROM runs
    UNION ALL SELECT id, subject_id FROM runs WHERE subject_id IS NOT NULL
    UNION ALL SELECT run_id, user_id FROM task_assignees JOIN principal_members USING (kind, principal_id)
    UNION ALL SELECT runs.id, user_id
        FROM runs JOIN workflows ON workflows.id = workflow_id JOIN group_members ON group_id = viewers_group_id;

-- Every run's timeline, and the audit log. No foreign keys: history outlives what it mentions.
CREATE TABLE events (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    at timestamptz NOT NULL,
    organization_id uuid,
    run_id uuid,
    actor_id uuid,
    subject_id uuid,
    -- Ids and keywords only; its "type" says what happened.
    event jsonb NOT NULL,
    -- A comment or a cause, encrypted under the run's key.
    note bytea
);
CREATE INDEX events_by_run ON events (run_id, id) WHERE run_id IS NOT NULL;

CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON events EXECUTE FUNCTION refuse_change();

-- Lets one statement store a transition together with its jobs. graphile_worker makes its own schema.
CREATE FUNCTION enqueue_jobs(jobs jsonb) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    IF jobs <> '[]' THEN
        PERFORM graphile_worker.add_jobs(ARRAY(
            SELECT jsonb_populate_recordset(NULL::graphile_worker.job_spec, jobs)
        ));
    END IF;
END $$;
