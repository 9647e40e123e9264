-- The last name of each thing that was deleted, for the audit log, timelines and reviews.
CREATE TABLE deleted_names (
    id uuid PRIMARY KEY,
    organization_id uuid,
    name text NOT NULL,
    -- Only groups have one.
    key text
);

-- Everything but people that an event can mention, deleted or not.
CREATE VIEW object_names AS
    SELECT id, organization_id, name FROM groups
    UNION ALL SELECT id, organization_id, name FROM roles
    UNION ALL SELECT id, organization_id, name FROM workflows
    UNION ALL SELECT id, organization_id, name FROM entry_points
    UNION ALL SELECT id, organization_id, name COLLATE "default" FROM webhooks
    UNION ALL SELECT id, organization_id, name COLLATE "default" FROM connectors
    UNION ALL SELECT id, organization_id, name FROM schedules
    UNION ALL SELECT id, id, name FROM organizations
    UNION ALL SELECT id, NULL, display_label FROM profile_attributes
    UNION ALL SELECT id, (SELECT organization_id FROM users WHERE users.id = user_id), name FROM api_tokens
    UNION ALL SELECT id, coalesce(
        (SELECT organization_id FROM entry_points WHERE entry_points.id = app_id),
        (SELECT organization_id FROM deleted_names WHERE deleted_names.id = app_id)
    ), name FROM app_pages
    UNION ALL SELECT id, organization_id, name FROM deleted_names;

-- A trigger, so that rows which go by a cascade keep their names too.
CREATE FUNCTION keep_name() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO deleted_names SELECT *, to_jsonb(OLD)->>'key' FROM object_names WHERE id = OLD.id ON CONFLICT DO NOTHING;
    RETURN OLD;
END $$;

DO $$
DECLARE
    named text;
BEGIN
    FOREACH named IN ARRAY '{
        groups, roles, workflows, entry_points, webhooks, connectors, schedules, organizations, profile_attributes,
        api_tokens, app_pages
    }'::text[] LOOP
        EXECUTE format('CREATE TRIGGER keeps_name BEFORE DELETE ON %I FOR EACH ROW EXECUTE FUNCTION keep_name()', named);
    END LOOP;
END $$;

CREATE VIEW groups_with_deleted AS
    SELECT id, organization_id, key, name, false AS is_deleted FROM groups
    UNION ALL SELECT id, organization_id, key COLLATE "C", name, true FROM deleted_names WHERE key IS NOT NULL;

-- A review is evidence, so it outlives its group.
ALTER TABLE reviews DROP CONSTRAINT reviews_group_id_fkey;

ALTER TABLE review_items
    -- Set where what happened is not what `decision` says.
    ADD outcome text CHECK (outcome IN ('left', 'granted_again')),
    -- Encrypted under the installation's key, and bound to comment_id. SQL has no key, so the server moves what is
    -- in `comment` here as it starts.
    ADD sealed_comment bytea,
    ADD comment_id uuid;
CREATE UNIQUE INDEX review_items_by_comment ON review_items (comment_id) WHERE comment_id IS NOT NULL;
CREATE INDEX review_items_to_encrypt ON review_items (review_id) WHERE comment IS NOT NULL;

-- What became of each member; null while they wait for a decision. Someone who leaves an open review may yet come back.
CREATE VIEW review_results AS
    SELECT review_id, user_id, decided_by, is_member, coalesce(outcome, CASE
        WHEN decision = 'keep' THEN 'kept' WHEN decision = 'remove' THEN 'removed' WHEN status = 'open' AND NOT is_member THEN 'left'
    END) AS result
    FROM review_items JOIN reviews ON reviews.id = review_id, LATERAL (
        SELECT EXISTS (SELECT FROM group_members WHERE (group_id, user_id) = (reviews.group_id, review_items.user_id))
    ) _ (is_member);

-- Who is asked about each member, judged now: the reviewers that the review chose, or else the other kind, or else a
-- holder of group:manage. That is whoever set the review up if possible, and otherwise all of them.
CREATE OR REPLACE VIEW review_seats AS
    WITH peer AS NOT MATERIALIZED (
        SELECT group_id, user_id AS id, organization_id
        FROM group_managers JOIN deciders USING (user_id) JOIN users ON users.id = user_id
    ), administrator AS NOT MATERIALIZED (
        SELECT id, organization_id FROM users JOIN deciders ON user_id = id
        WHERE id IN (SELECT user_id FROM user_permissions WHERE 'group:manage' = ANY(permissions))
    ), item AS NOT MATERIALIZED (
        SELECT review_id, member.id AS user_id, group_id, reviewers, created_by, member.organization_id, manager_id,
            groups.organization_id AS group_organization_id,
            EXISTS (SELECT FROM deciders WHERE deciders.user_id = member.manager_id) AS has_manager,
            EXISTS (
                SELECT FROM peer
                WHERE peer.group_id = groups.id AND peer.id <> member.id AND global_or(peer.organization_id, member.organization_id)
            ) AS has_peer
        FROM review_items JOIN reviews ON reviews.id = review_id JOIN users member ON member.id = user_id
        JOIN groups ON groups.id = group_id
        WHERE status = 'open'
    )
    SELECT review_id, user_id, manager_id AS reviewer_id FROM item WHERE has_manager AND (reviewers = 'manager' OR NOT has_peer)
    UNION ALL
    SELECT review_id, user_id, peer.id FROM item JOIN peer USING (group_id)
    WHERE (reviewers <> 'manager' OR NOT has_manager) AND peer.id <> user_id AND global_or(peer.organization_id, item.organization_id)
    UNION ALL
    SELECT review_id, user_id, administrator.id
    FROM item JOIN administrator ON administrator.id <> user_id AND global_or(administrator.organization_id, group_organization_id)
    WHERE NOT has_manager AND NOT has_peer AND (administrator.id = created_by OR NOT EXISTS (
        SELECT FROM administrator creator
        WHERE creator.id = created_by AND creator.id <> user_id AND global_or(creator.organization_id, group_organization_id)
    ));

-- A membership's call holds all that it needs, so that a removal is carried out even after its group is untied or deleted.
ALTER TABLE connector_calls
    DROP CONSTRAINT connector_calls_group_id_fkey,
    ADD outside_group text,
    ADD untied boolean NOT NULL DEFAULT false;
UPDATE connector_calls SET outside_group = entitlements.outside_group
FROM entitlements WHERE entitlements.group_id = connector_calls.group_id;
CREATE INDEX connector_calls_by_outside_member ON connector_calls (user_id, connector_id, number) WHERE user_id IS NOT NULL;

-- Requests from before this moment did not cause the group's calls.
ALTER TABLE entitlements ADD tied_at timestamptz NOT NULL DEFAULT '-infinity';

CREATE OR REPLACE VIEW provisions AS
    SELECT DISTINCT ON (group_id, user_id) group_id, user_id, id AS call_id, command, attempts->-1->>'error' AS error,
        replace(status, 'delivered', 'done') AS status
    FROM connector_calls WHERE group_id IS NOT NULL AND NOT untied ORDER BY group_id, user_id, number DESC;

-- The lock keeps a call from being queued while its group is being untied.
CREATE OR REPLACE FUNCTION queue_provision() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO connector_calls (connector_id, command, group_id, user_id, outside_group)
    SELECT connector_id, TG_ARGV[0], group_id, user_id, outside_group FROM changed JOIN entitlements USING (group_id)
    FOR KEY SHARE OF entitlements;
    RETURN NULL;
END $$;

-- The events that an outside system has to follow, with the command that does it.
CREATE VIEW membership_events AS
    SELECT id, at, run_id, revision, subject_id AS user_id, (event->>'group')::uuid AS group_id, event->>'type' AS kind,
        CASE WHEN event->>'type' IN ('member_added', 'grant_added') THEN 'addToGroup' ELSE 'removeFromGroup' END AS command
    FROM events WHERE event->>'type' IN ('member_added', 'grant_added', 'member_removed', 'member_absent');
CREATE INDEX events_of_memberships ON events (subject_id, id)
    WHERE event->>'type' IN ('member_added', 'grant_added', 'member_removed', 'member_absent');

-- A run's mail that reports success, until the outside system has the change.
CREATE TABLE held_mail (
    id uuid PRIMARY KEY,
    run_id uuid NOT NULL,
    -- For enqueue_jobs. The mail in it is encrypted under the run's key.
    job jsonb NOT NULL,
    -- The mail is about the run's events up to this one.
    last_event_id bigint NOT NULL,
    -- The membership that it waits for. Both are null once its job has been queued again.
    group_id uuid,
    user_id uuid
);
CREATE INDEX held_mail_by_user ON held_mail (user_id);

-- Background work that has failed, until it is mended or dismissed.
CREATE TABLE incidents (
    id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
    number bigint GENERATED ALWAYS AS IDENTITY,
    kind text NOT NULL CHECK (kind IN ('outside_add', 'outside_removal', 'outside_listing', 'schedule', 'trigger', 'webhook', 'form')),
    organization_id uuid,
    -- The group, schedule, workflow, webhook or form.
    source_id uuid NOT NULL,
    -- Which of a source's many failures it is: a connector's call, or the event that started nothing.
    call_id uuid,
    event_id bigint,
    person_id uuid,
    run_id uuid,
    cause text NOT NULL,
    since timestamptz NOT NULL
);
CREATE UNIQUE INDEX incidents_once ON incidents (source_id, coalesce(call_id::text, event_id::text, ''));
CREATE INDEX incidents_by_call ON incidents (call_id) WHERE call_id IS NOT NULL;

CREATE FUNCTION resolve_incidents() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    DELETE FROM incidents WHERE source_id = OLD.id;
    RETURN NULL;
END $$;
CREATE TRIGGER resolves_incidents AFTER DELETE ON webhooks FOR EACH ROW EXECUTE FUNCTION resolve_incidents();
CREATE TRIGGER resolves_incidents AFTER DELETE ON schedules FOR EACH ROW EXECUTE FUNCTION resolve_incidents();
CREATE TRIGGER resolves_incidents AFTER DELETE ON entry_points FOR EACH ROW EXECUTE FUNCTION resolve_incidents();
CREATE TRIGGER mended AFTER UPDATE ON schedules FOR EACH ROW
    WHEN (OLD.error IS NOT NULL AND NEW.error IS NULL) EXECUTE FUNCTION resolve_incidents();
CREATE TRIGGER mended AFTER UPDATE ON entry_points FOR EACH ROW
    WHEN (OLD.presets <> NEW.presets) EXECUTE FUNCTION resolve_incidents();

-- Whether the sweep has seen that whoever saved it is deactivated.
ALTER TABLE schedules ADD owner_left boolean NOT NULL DEFAULT false;

-- What had failed before there were incidents.
INSERT INTO incidents (kind, organization_id, source_id, call_id, person_id, cause, since)
SELECT CASE command WHEN 'addToGroup' THEN 'outside_add' ELSE 'outside_removal' END, organization_id, group_id, call_id, user_id,
    coalesce(error, ''), (SELECT coalesce((attempts->-1->>'at')::timestamptz, created_at) FROM connector_calls WHERE id = call_id)
FROM provisions JOIN groups ON groups.id = group_id WHERE status = 'failed'
UNION ALL
SELECT 'schedule', organization_id, id, NULL, target_id, error, now() FROM schedules WHERE error IS NOT NULL AND next_tick IS NOT NULL;

SELECT enqueue_jobs(jsonb_agg(jsonb_build_object('identifier', 'announce_incident', 'payload', jsonb_build_object('id', id))))
FROM incidents HAVING count(*) > 0;
