CREATE TABLE webhooks (
    id uuid PRIMARY KEY,
    organization_id uuid REFERENCES organizations,
    name text COLLATE "C" NOT NULL CONSTRAINT webhooks_name UNIQUE,
    url text NOT NULL,
    events text[] NOT NULL,
    workflow_id uuid CONSTRAINT webhooks_workflow REFERENCES workflows ON DELETE CASCADE,
    -- Encrypted under the installation's key.
    secret bytea NOT NULL,
    created_at timestamptz NOT NULL
);

CREATE TABLE webhook_deliveries (
    id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
    number bigint GENERATED ALWAYS AS IDENTITY,
    webhook_id uuid NOT NULL REFERENCES webhooks ON DELETE CASCADE,
    run_id uuid NOT NULL,
    type text NOT NULL,
    -- What it is about: an event, or one execution of a callback step.
    event_id bigint,
    ticket integer CHECK ((ticket IS NULL) <> (event_id IS NULL)),
    status text NOT NULL DEFAULT 'pending' CHECK (status IN ('pending', 'delivered', 'failed')),
    attempts jsonb NOT NULL DEFAULT '[]',
    created_at timestamptz NOT NULL,
    attend_at timestamptz
);
CREATE INDEX webhook_deliveries_log ON webhook_deliveries (webhook_id, number);
CREATE INDEX webhook_deliveries_due ON webhook_deliveries (attend_at) WHERE attend_at IS NOT NULL;

-- Changes that may have blocked or mended a run, until the sweep has looked.
CREATE TABLE directory_changes (
    takes_away boolean NOT NULL,
    -- Null if it could concern any task.
    group_id uuid
);

-- Every path that changes anything records an event, so whatever follows from events is queued here,
-- in the transaction that causes it.
CREATE FUNCTION react_to_events() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
    taking CONSTANT text[] := '{
        member_removed, manager_removed, role_revoked, role_updated, role_deleted, user_deactivated, user_moved,
        delegation_ended, external_opted_out, external_policy_changed
    }';
    giving CONSTANT text[] := '{
        member_added, manager_added, role_granted, role_created, user_created, user_updated, user_confirmed,
        group_created, workflow_updated, webhook_saved, connector_saved, external_opted_in
    }';
    types text[];
    has_webhooks boolean;
    has_triggers boolean;
    may_mend boolean;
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
            'identifier', 'start_from_event', 'payload', jsonb_build_object('event', id, 'workflow', workflow_id)
        ) ORDER BY id))
        FROM (
            SELECT DISTINCT happened.id, workflow_id FROM happened JOIN workflow_triggers ON event_type = event->>'type'
            WHERE (group_id IS NULL OR group_id = (event->>'group')::uuid) AND (fields = '{}' OR event->'fields' ?| fields)
        ) matched
        HAVING count(*) > 0;
    END IF;

    IF types && giving THEN
        -- The order makes it use the index, where it would otherwise hope to meet one early in the table.
        may_mend := (SELECT true FROM runs WHERE status = 'blocked' ORDER BY status, id LIMIT 1);
    END IF;
    IF may_mend OR types && taking THEN
        INSERT INTO directory_changes
        SELECT DISTINCT event->>'type' = ANY(taking), (event->>'group')::uuid FROM happened
        WHERE event->>'type' = ANY(taking) OR (may_mend AND event->>'type' = ANY(giving));
    END IF;
    RETURN NULL;
END $$;
CREATE TRIGGER reactions AFTER INSERT ON events REFERENCING NEW TABLE AS happened
EXECUTE FUNCTION react_to_events();
