CREATE TABLE connectors (
    id uuid PRIMARY KEY,
    organization_id uuid REFERENCES organizations,
    name text COLLATE "C" NOT NULL CONSTRAINT connectors_name UNIQUE,
    -- The server's Connector.
    connector jsonb NOT NULL,
    -- Encrypted under the installation's key.
    secret bytea NOT NULL
);

CREATE TABLE entitlements (
    group_id uuid PRIMARY KEY CONSTRAINT entitlements_group REFERENCES groups,
    connector_id uuid NOT NULL CONSTRAINT entitlements_connector REFERENCES connectors,
    outside_group text NOT NULL,
    reconciled_at timestamptz,
    drift jsonb NOT NULL DEFAULT '{"missing": [], "unexpected": []}',
    error text,
    attend_at timestamptz NOT NULL,
    -- Two groups would undo each other's grants.
    CONSTRAINT entitlements_once UNIQUE (connector_id, outside_group)
);

-- The queue of calls, and their log. A call is for one execution of a step, or for one change of a membership.
CREATE TABLE connector_calls (
    id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
    number bigint GENERATED ALWAYS AS IDENTITY,
    connector_id uuid NOT NULL REFERENCES connectors ON DELETE CASCADE,
    command text NOT NULL,
    run_id uuid,
    ticket integer,
    group_id uuid REFERENCES entitlements ON DELETE CASCADE,
    user_id uuid REFERENCES users,
    -- The address under which they were added there, which may since have changed here.
    added_as text,
    status text NOT NULL DEFAULT 'pending' CHECK (status IN ('pending', 'delivered', 'failed')),
    attempts jsonb NOT NULL DEFAULT '[]',
    created_at timestamptz NOT NULL DEFAULT now(),
    attend_at timestamptz DEFAULT 'epoch',
    CHECK ((num_nonnulls(run_id, ticket), num_nonnulls(group_id, user_id)) IN ((2, 0), (0, 2)))
);
CREATE INDEX connector_calls_log ON connector_calls (connector_id, number);
CREATE INDEX connector_calls_by_membership ON connector_calls (group_id, user_id, number) WHERE group_id IS NOT NULL;
CREATE INDEX connector_calls_due ON connector_calls (attend_at) WHERE attend_at IS NOT NULL;

CREATE VIEW provisions AS
    SELECT DISTINCT ON (group_id, user_id) group_id, user_id, id AS call_id, command, attempts->-1->>'error' AS error,
        replace(status, 'delivered', 'done') AS status
    FROM connector_calls WHERE group_id IS NOT NULL ORDER BY group_id, user_id, number DESC;

-- Whoever changes a membership holds its row, so its calls are numbered in the order of the changes.
CREATE FUNCTION queue_provision() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO connector_calls (connector_id, command, group_id, user_id)
    SELECT connector_id, TG_ARGV[0], group_id, user_id FROM changed JOIN entitlements USING (group_id);
    RETURN NULL;
END $$;
CREATE TRIGGER provisioned AFTER INSERT ON group_members REFERENCING NEW TABLE AS changed EXECUTE FUNCTION queue_provision('addToGroup');
CREATE TRIGGER deprovisioned AFTER DELETE ON group_members REFERENCING OLD TABLE AS changed EXECUTE FUNCTION queue_provision('removeFromGroup');

CREATE TABLE schedules (
    id uuid PRIMARY KEY,
    organization_id uuid REFERENCES organizations,
    name text NOT NULL,
    workflow_id uuid NOT NULL REFERENCES workflows ON DELETE CASCADE,
    cron text NOT NULL,
    time_zone text NOT NULL,
    variables jsonb NOT NULL,
    target_id uuid REFERENCES users,
    configured_by uuid NOT NULL REFERENCES users,
    -- What they held then, with their token's scope.
    permissions text[] NOT NULL,
    last_run_id uuid,
    error text,
    -- Both are null while it is off.
    next_tick timestamptz,
    attend_at timestamptz
);

-- One round of a review. Opening a recurring one schedules the next.
CREATE TABLE reviews (
    id uuid PRIMARY KEY,
    group_id uuid NOT NULL REFERENCES groups ON DELETE CASCADE,
    status text NOT NULL CHECK (status IN ('scheduled', 'open', 'closed', 'cancelled')),
    reviewers text NOT NULL CHECK (reviewers IN ('manager', 'group_managers')),
    when_undecided text NOT NULL CHECK (when_undecided IN ('keep', 'remove')),
    cron text,
    time_zone text NOT NULL,
    created_by uuid NOT NULL REFERENCES users,
    opens_at timestamptz NOT NULL,
    due_at timestamptz NOT NULL,
    attend_at timestamptz
);
CREATE INDEX reviews_by_group ON reviews (group_id);
CREATE INDEX reviews_open ON reviews (id) WHERE status = 'open';
CREATE INDEX reviews_due ON reviews (attend_at) WHERE attend_at IS NOT NULL;

CREATE TABLE review_items (
    review_id uuid NOT NULL REFERENCES reviews ON DELETE CASCADE,
    user_id uuid NOT NULL REFERENCES users,
    member_since timestamptz NOT NULL,
    decision text CHECK (decision IN ('keep', 'remove')),
    decided_by uuid REFERENCES users CHECK (decided_by <> user_id),
    decided_at timestamptz,
    comment text,
    PRIMARY KEY (review_id, user_id)
);

-- Who is asked about each member, judged now.
CREATE VIEW review_seats AS
    WITH item AS NOT MATERIALIZED (
        SELECT review_id, user_id, group_id, member.organization_id, manager.id AS manager_id
        FROM review_items JOIN reviews ON reviews.id = review_id JOIN users member ON member.id = user_id
        LEFT JOIN users manager ON manager.id = member.manager_id AND manager.active AND reviewers = 'manager'
        WHERE status = 'open'
    )
    SELECT review_id, user_id, manager_id AS reviewer_id FROM item WHERE manager_id IS NOT NULL
    UNION ALL
    SELECT review_id, item.user_id, reviewer.id
    FROM item JOIN group_managers USING (group_id) JOIN users reviewer ON reviewer.id = group_managers.user_id
    WHERE item.manager_id IS NULL AND reviewer.id <> item.user_id AND active
        AND global_or(reviewer.organization_id, item.organization_id);
