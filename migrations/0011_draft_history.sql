-- Every state that a workflow's draft has had, and every save that was refused because someone else had saved first.
CREATE TABLE draft_history (
    workflow_id uuid NOT NULL REFERENCES workflows ON DELETE CASCADE,
    number integer NOT NULL,
    outcome text NOT NULL CHECK (outcome IN ('saved', 'refused')),
    definition jsonb NOT NULL,
    -- The draft's revision after this save.
    revision integer NOT NULL,
    -- Null only for a draft from before this table, if the audit log does not say who saved it.
    author_id uuid REFERENCES users,
    -- Whether it took the place of the draft before it, rather than being an edit of that.
    replaces boolean NOT NULL DEFAULT false,
    -- The open designer that sent it, whose consecutive saves share an entry, and the last of those saves.
    session uuid,
    sequence integer CHECK ((session IS NULL) = (sequence IS NULL)),
    started_at timestamptz NOT NULL,
    at timestamptz NOT NULL,
    PRIMARY KEY (workflow_id, number)
);

-- A save is logged just after it is made. Later events of the same types are changes of availability.
INSERT INTO draft_history (workflow_id, number, outcome, definition, revision, author_id, started_at, at)
SELECT workflows.id, 1, 'saved', draft, revision, saves.actor_id, updated_at, updated_at
FROM workflows LEFT JOIN (
    SELECT DISTINCT ON (workflows.id) workflows.id, actor_id
    FROM events JOIN workflows ON workflows.id::text = event->>'workflow'
    WHERE event->>'type' IN ('workflow_created', 'workflow_updated') AND events.at >= updated_at
    ORDER BY workflows.id, events.id
) saves ON saves.id = workflows.id;

-- Deleting a workflow must never take someone's webhook or schedule with it.
ALTER TABLE webhooks DROP CONSTRAINT webhooks_workflow,
    ADD CONSTRAINT webhooks_workflow FOREIGN KEY (workflow_id) REFERENCES workflows;
ALTER TABLE schedules DROP CONSTRAINT schedules_workflow_id_fkey,
    ADD CONSTRAINT schedules_workflow_id_fkey FOREIGN KEY (workflow_id) REFERENCES workflows;
