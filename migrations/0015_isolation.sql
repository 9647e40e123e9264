-- Jobs are claimed for each kind and queue apart, so that a backlog in one is never read on behalf of another.
-- The queue's schema is absent where these migrations are applied only to check queries.
DO $$
BEGIN
    IF to_regclass('graphile_worker._private_jobs') IS NOT NULL THEN
        DROP INDEX graphile_worker.jobs_main_index, graphile_worker.jobs_no_queue_index;
        CREATE INDEX jobs_by_queue ON graphile_worker._private_jobs (task_id, coalesce(job_queue_id, 0), run_at, id)
            WHERE is_available;
        CREATE INDEX jobs_by_lease ON graphile_worker._private_jobs (locked_at) WHERE locked_at IS NOT NULL;
    END IF;
END $$;

-- A job that is queued again under its key keeps its place in line.
CREATE OR REPLACE FUNCTION enqueue_jobs(jobs jsonb) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    IF jobs <> '[]' THEN
        PERFORM graphile_worker.add_jobs(
            ARRAY(SELECT jsonb_populate_recordset(NULL::graphile_worker.job_spec, jobs)), job_key_preserve_run_at => true
        );
    END IF;
END $$;

-- By the database's clock.
ALTER TABLE installation ADD tidied_at timestamptz NOT NULL DEFAULT now();

-- Due work is found for each destination apart.
DROP INDEX webhook_deliveries_due, connector_calls_due;
CREATE INDEX webhook_deliveries_due ON webhook_deliveries (webhook_id, attend_at, number) WHERE attend_at IS NOT NULL;
CREATE INDEX connector_calls_due ON connector_calls (connector_id, attend_at, number) WHERE attend_at IS NOT NULL;
CREATE INDEX entitlements_due ON entitlements (connector_id, attend_at, group_id);

-- How many bytes of the file each of its objects holds. Null for a file that release 0.1 encrypted as one object.
ALTER TABLE files ADD chunk_bytes integer;
-- What is encrypted does not compress.
ALTER TABLE objects ALTER content SET STORAGE EXTERNAL;

-- One person's rows of the view `inbox`, if they may decide. The planner reads that view from whichever side its
-- statistics make look small, which is quadratic when it is asked for each person. This always starts from the person.
CREATE FUNCTION inbox_of(person uuid) RETURNS SETOF uuid LANGUAGE plpgsql STABLE ROWS 10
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
    LATERAL (SELECT barred, claimed_by FROM tasks WHERE id = task_id LIMIT 1) task
    WHERE global_or(reader.organization_id, asked.organization_id) AND global_or(holder.organization_id, asked.organization_id)
        AND NOT barred && ARRAY[person, holder_id, arranged_by] AND coalesce(claimed_by, person) = person;
END $$;

-- Mail that a burst of background work causes, until the burst is over and it is known who gets a summary instead.
CREATE TABLE collected_mail (
    id uuid PRIMARY KEY,
    run_id uuid NOT NULL,
    subject text NOT NULL CHECK (subject IN ('blocked', 'failed', 'asked')),
    -- The mail without its text, which says whom it is for; and the people who are left out.
    audience jsonb NOT NULL,
    barred uuid[] NOT NULL,
    -- For enqueue_jobs. The mail in it is encrypted under the run's key.
    job jsonb NOT NULL,
    collected_at timestamptz NOT NULL
);
CREATE INDEX collected_mail_by_run ON collected_mail (run_id);

-- A topic names a part of the directory: a principal as `kind:id`, `workflow:id`, what `name_topic` gives, `roles`,
-- `webhooks`, `connectors`, `outsiders`, or `*` for everything.

-- The topic of an address or a group's key, which may not exist yet. Many names share each, so it gives none away.
CREATE FUNCTION name_topic(name text) RETURNS text LANGUAGE sql STABLE
RETURN 'name:' || left(encode(sha256(convert_to(lower(regexp_replace(name, '\+[^@]*@', '@')), 'UTF8')), 'hex'), 4);

-- What the engine looked up when it left a run blocked. Only a change of one of these can mend it.
CREATE TABLE blocked_on (
    topic text NOT NULL,
    run_id uuid NOT NULL,
    PRIMARY KEY (topic, run_id)
);
CREATE INDEX blocked_on_by_run ON blocked_on (run_id);

ALTER TABLE directory_changes
    DROP group_id,
    ADD may_mend boolean NOT NULL DEFAULT true,
    ADD topic text NOT NULL DEFAULT '*',
    -- Set if the change also concerns this person's address, and every group and role that they are in.
    ADD person uuid;
-- Checking the runs that are blocked already records what they are blocked on.
INSERT INTO directory_changes (takes_away) SELECT false WHERE EXISTS (SELECT FROM runs WHERE status = 'blocked');

CREATE INDEX tasks_by_claimant ON tasks (claimed_by) WHERE status = 'open' AND claimed_by IS NOT NULL;
CREATE INDEX task_assignees_outside ON task_assignees (task_id) WHERE open AND kind = 'email';

CREATE FUNCTION topics_of(event jsonb, subject uuid) RETURNS text[] LANGUAGE sql STABLE
RETURN CASE
    WHEN event->>'type' IN ('member_added', 'member_removed') THEN ARRAY['group:' || (event->>'group')]
    WHEN event->>'type' IN ('manager_added', 'manager_removed') THEN ARRAY['managers:' || (event->>'group')]
    WHEN event->>'type' = 'group_deleted' THEN ARRAY['group:' || (event->>'group'), 'managers:' || (event->>'group')]
    WHEN event->>'type' = 'group_created' THEN ARRAY(SELECT name_topic(key) FROM groups WHERE id = (event->>'group')::uuid)
    WHEN event->>'type' IN ('role_granted', 'role_revoked') THEN ARRAY['role:' || (event->>'role'), 'user:' || subject]
    WHEN event->>'type' = 'role_created' THEN '{roles}'
    WHEN event->>'type' = 'workflow_updated' THEN ARRAY['workflow:' || (event->>'workflow')]
    WHEN event->>'type' = 'webhook_saved' THEN '{webhooks}'
    WHEN event->>'type' = 'connector_saved' THEN '{connectors}'
    WHEN event->>'type' LIKE 'external%' THEN '{outsiders}'
    ELSE ARRAY[coalesce('user:' || subject, '*')]
END;

-- Every path that changes anything records an event, so whatever follows from events is queued here,
-- in the transaction that causes it.
CREATE OR REPLACE FUNCTION react_to_events() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
    taking CONSTANT text[] := '{
        member_removed, manager_removed, group_deleted, role_revoked, role_updated, role_deleted, user_deactivated,
        user_moved, delegation_ended, external_opted_out, external_policy_changed
    }';
    giving CONSTANT text[] := '{
        member_added, manager_added, group_created, role_granted, role_created, role_updated, user_created, user_updated,
        user_confirmed, user_moved, workflow_updated, webhook_saved, connector_saved, external_opted_in,
        external_policy_changed
    }';
    -- These change whether a person counts in their groups and roles.
    personal CONSTANT text[] := '{role_granted, role_revoked, user_created, user_deactivated, user_moved, delegation_ended}';
    types text[];
    has_webhooks boolean;
    has_triggers boolean;
    has_blocked boolean;
BEGIN
    -- For most statements, this is all.
    WITH batch AS (SELECT array_agg(id) AS ids, array_agg(event->>'type') AS kinds FROM happened HAVING count(*) > 0),
    queued AS (INSERT INTO unsealed_events SELECT ids FROM batch)
    SELECT kinds, EXISTS (SELECT FROM webhooks), EXISTS (SELECT FROM workflow_triggers WHERE event_type = ANY(kinds))
    INTO types, has_webhooks, has_triggers FROM batch;

    IF has_webhooks THEN
        INSERT INTO webhook_deliveries (webhook_id, run_id, type, event_id, created_at, attend_at)
        SELECT webhooks.id, run_id, type, happened.id, at, at
        FROM happened JOIN runs ON runs.id = run_id,
        LATERAL (SELECT CASE WHEN event->>'type' IN ('submitted_on_behalf', 'triggered') THEN 'submitted' ELSE event->>'type' END) _ (type)
        JOIN webhooks ON type = ANY(events)
        WHERE (webhooks.workflow_id IS NULL OR webhooks.workflow_id = runs.workflow_id)
            AND global_or(webhooks.organization_id, runs.organization_id)
        ORDER BY happened.id;
    END IF;

    IF has_triggers THEN
        PERFORM enqueue_jobs(jsonb_agg(jsonb_build_object(
            'identifier', 'start_from_event', 'payload', jsonb_build_object('event', id, 'workflow', workflow_id),
            'queue_name', workflow_id
        ) ORDER BY id))
        FROM (
            SELECT DISTINCT happened.id, workflow_id FROM happened JOIN workflow_triggers ON event_type = event->>'type'
            WHERE (group_id IS NULL OR group_id = (event->>'group')::uuid) AND (fields = '{}' OR event->'fields' ?| fields)
        ) matched
        HAVING count(*) > 0;
    END IF;

    IF types && giving THEN
        has_blocked := EXISTS (SELECT FROM blocked_on);
    END IF;
    IF has_blocked OR types && taking THEN
        INSERT INTO directory_changes (takes_away, may_mend, topic, person)
        SELECT DISTINCT type = ANY(taking), type = ANY(giving), topic,
            CASE WHEN type = ANY(personal) OR event->'fields' ?| '{active, email}' THEN subject_id END
        FROM happened, LATERAL (SELECT event->>'type') _ (type), unnest(topics_of(event, subject_id)) topic
        WHERE type = ANY(taking) OR (has_blocked AND type = ANY(giving));
    END IF;
    RETURN NULL;
END $$;
