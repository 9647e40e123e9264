-- End dates, holidays, date triggers, groups by rule, offboarding, adoption, and the import's remembered columns.
ALTER TABLE users ADD COLUMN end_date date;
UPDATE users SET end_date = (custom_attributes->>'endDate')::date
WHERE custom_attributes ? 'endDate' AND EXISTS (SELECT FROM profile_attributes WHERE name = 'endDate' AND data_type = 'date');

DROP VIEW accounts, people;
CREATE VIEW people AS
    SELECT users.*,
        json_build_object(
            'id', id, 'email', email, 'displayName', display_name, 'firstName', first_name, 'lastName', last_name,
            'managerId', manager_id, 'active', active,
            'profile', json_build_object(
                'title', title, 'department', department, 'location', location, 'costCenter', cost_center,
                'startDate', start_date, 'endDate', end_date,
                'customAttributes', (
                    SELECT coalesce(jsonb_object_agg(name, default_value), '{}') FROM profile_attributes WHERE NOT is_pii
                ) || custom_attributes
            )
        ) AS person,
        (
            SELECT coalesce(json_agg(role ORDER BY name), '[]')
            FROM user_roles JOIN role_records ON role_records.id = role_id
            WHERE user_id = users.id
        ) AS roles
    FROM users;

CREATE VIEW accounts AS
    SELECT people.*, json_build_object(
        'person', person, 'organization', organization_id, 'issuer', iss, 'subject', sub, 'roles', roles,
        'custom', custom_attributes, 'pii', encode(pii, 'hex'), 'pii_names', pii_names, 'sources', attribute_sources,
        'upstream_issuer', upstream_issuer, 'upstream_id', upstream_id,
        'locales', coalesce((SELECT to_json(user_locales) FROM user_locales WHERE user_id = people.id), '{}')
    ) AS account
    FROM people;

-- user_search.department is now what departments are compared by. Only the server can lower every letter.
UPDATE user_search SET department = lower(btrim(department)) WHERE department <> lower(btrim(department));
DELETE FROM search_reindexing WHERE kind = 'people';
INSERT INTO search_reindexing (kind) SELECT 'people' WHERE EXISTS (SELECT FROM users);

CREATE FUNCTION search_rows(people jsonb) RETURNS SETOF user_search LANGUAGE sql STABLE
BEGIN ATOMIC
    SELECT * FROM jsonb_to_recordset(people) AS person (
        id uuid, organization_id uuid, manager_id uuid, active boolean, department_key text, sort_name text, search tsvector
    );
END;

-- A run that has no target may get one, once.
DROP TRIGGER parties_are_fixed ON runs;
CREATE TRIGGER parties_are_fixed BEFORE UPDATE OF initiator_id, external_initiator_id, workflow_id, version ON runs
    EXECUTE FUNCTION refuse_change();
CREATE TRIGGER target_is_fixed BEFORE UPDATE OF subject_id ON runs FOR EACH ROW
    WHEN (OLD.subject_id IS NOT NULL AND OLD.subject_id IS DISTINCT FROM NEW.subject_id) EXECUTE FUNCTION refuse_change();

-- Getting a target is no second submission, so no webhook hears of it as one.
CREATE OR REPLACE FUNCTION withhold_confidential_event() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RETURN CASE WHEN NOT EXISTS (SELECT FROM concealments WHERE run_id = NEW.run_id)
        AND NOT (NEW.type = 'submitted' AND EXISTS (SELECT FROM events WHERE id = NEW.event_id AND event ? 'step')) THEN NEW END;
END $$;
ALTER FUNCTION withhold_confidential_event RENAME TO withhold_event;

ALTER TABLE collected_mail DROP CONSTRAINT collected_mail_subject_check,
    ADD CHECK (subject IN ('blocked', 'failed', 'asked', 'batched', 'followed', 'stuck', 'moved'));
ALTER TABLE incidents DROP CONSTRAINT incidents_kind_check, ADD CHECK (kind IN (
    'outside_add', 'outside_removal', 'outside_listing', 'schedule', 'trigger', 'webhook', 'form', 'workflow', 'rule',
    'offboarding', 'outside_account'
));
CREATE TRIGGER resolves_incidents AFTER DELETE ON workflows FOR EACH ROW EXECUTE FUNCTION resolve_incidents();

CREATE FUNCTION resolve_rule_incident() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    DELETE FROM incidents WHERE source_id = OLD.id AND kind = 'rule';
    RETURN NULL;
END $$;
CREATE TRIGGER resolves_incidents AFTER DELETE ON groups FOR EACH ROW EXECUTE FUNCTION resolve_rule_incident();

CREATE TABLE holidays (day date PRIMARY KEY, name text NOT NULL);

-- The people who are new or changed, until rules, date triggers and scheduled offboardings have been applied to them.
CREATE TABLE changed_people (user_id uuid NOT NULL);
-- The last day on which those were applied to everybody.
ALTER TABLE installation ADD COLUMN people_day date;

CREATE FUNCTION note_changed_people() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO changed_people SELECT id FROM changed;
    IF TG_OP = 'UPDATE' THEN
        -- The topic `reports:<id>` means that this manager has lost a report.
        INSERT INTO directory_changes (takes_away, may_mend, topic)
        SELECT DISTINCT true, false, 'reports:' || earlier.manager_id FROM earlier JOIN changed USING (id)
        WHERE earlier.manager_id IS NOT NULL AND earlier.manager_id IS DISTINCT FROM changed.manager_id;
    END IF;
    RETURN NULL;
END $$;
CREATE TRIGGER created AFTER INSERT ON users REFERENCING NEW TABLE AS changed EXECUTE FUNCTION note_changed_people();
CREATE TRIGGER updated AFTER UPDATE ON users REFERENCING OLD TABLE AS earlier NEW TABLE AS changed
EXECUTE FUNCTION note_changed_people();

-- The `person_date` triggers of each workflow's latest version.
CREATE TABLE date_triggers (
    workflow_id uuid NOT NULL REFERENCES workflows ON DELETE CASCADE,
    field text NOT NULL,
    offset_days integer NOT NULL,
    -- The day on which it was first published.
    since date NOT NULL,
    PRIMARY KEY (workflow_id, field, offset_days)
);

-- Each person's dates for which a trigger has fired, or was too late when it was first published.
CREATE TABLE reached_dates (
    workflow_id uuid NOT NULL REFERENCES workflows ON DELETE CASCADE,
    field text NOT NULL,
    offset_days integer NOT NULL,
    user_id uuid NOT NULL,
    day date NOT NULL,
    PRIMARY KEY (workflow_id, field, offset_days, user_id, day)
);

CREATE FUNCTION date_of(person users, field text) RETURNS date LANGUAGE sql STABLE
RETURN CASE
    WHEN field = 'startDate' THEN person.start_date
    WHEN field = 'endDate' THEN person.end_date
    WHEN EXISTS (SELECT FROM profile_attributes WHERE name = field AND data_type = 'date') THEN (person.custom_attributes->>field)::date
END;

ALTER TABLE groups ADD COLUMN rule text, ADD COLUMN grace_days integer NOT NULL DEFAULT 0;
ALTER TABLE grants
    DROP CONSTRAINT grants_origin_check, ADD CONSTRAINT grants_origin CHECK (origin IN ('manual', 'directory', 'request', 'rule')),
    -- A rule's grant has an end while its holder is in the grace period.
    DROP CONSTRAINT grants_check1, ADD CONSTRAINT grants_expiry CHECK (expires_at IS NULL OR origin IN ('request', 'rule')),
    -- Its holder no longer meets the rule, and its removal waits for a confirmation.
    ADD COLUMN is_held boolean NOT NULL DEFAULT false;
CREATE INDEX grants_held ON grants (group_id) WHERE is_held;

-- As before, but a rule's grant is taken away only by its id. Otherwise the rule would give it back at once.
CREATE OR REPLACE FUNCTION write_grants(changes grant_change[]) RETURNS TABLE (change_tag bigint, event_type text)
LANGUAGE plpgsql SET enable_seqscan = off AS $$
DECLARE
    round grant_change[];
    adds boolean;
    removes boolean;
BEGIN
    IF cardinality(changes) = 0 THEN
        RETURN;
    END IF;
    -- Groups come before people, because those who replace or delete a group already hold its row.
    PERFORM FROM groups WHERE id = ANY(ARRAY(SELECT group_id FROM unnest(changes))) ORDER BY id FOR KEY SHARE;
    INSERT INTO grant_locks SELECT DISTINCT user_id FROM unnest(changes) ORDER BY user_id
    ON CONFLICT (user_id) DO UPDATE SET user_id = excluded.user_id WHERE false;

    -- A round has at most one change for each membership, so it can be made as a set.
    FOR round, adds, removes IN
        SELECT array_agg(changes[place]), bool_or(action = 'add'), bool_or(action <> 'add') FROM (
            SELECT ordinality AS place, action, row_number() OVER (PARTITION BY group_id, user_id ORDER BY ordinality) AS turn
            FROM unnest(changes) WITH ORDINALITY
        ) numbered GROUP BY turn ORDER BY turn
    LOOP
        -- Each statement reads the memberships as they were before it.
        IF adds THEN
            RETURN QUERY
            WITH fresh AS (
                SELECT * FROM unnest(round) change WHERE action = 'add' AND (origin = 'request' OR (
                    SELECT true FROM grants
                    WHERE (group_id, user_id, origin) = (change.group_id, change.user_id, change.origin) LIMIT 1
                ) IS NULL)
            ), added AS (
                -- The warning comes a quarter of the time before the end, and a week at most.
                INSERT INTO grants (group_id, user_id, origin, run_id, granted_by, granted_at, expires_at, attend_at)
                SELECT group_id, user_id, origin, run_id, granted_by, granted_at, expires_at,
                    expires_at - least((expires_at - granted_at) / 4, interval '168 hours')
                FROM fresh
            )
            SELECT tag, coalesce(
                (SELECT 'grant_added' FROM group_members WHERE (group_id, user_id) = (fresh.group_id, fresh.user_id)),
                'member_added'
            ) FROM fresh;
        END IF;
        IF removes THEN
            RETURN QUERY
            WITH chosen AS (
                SELECT tag, action, run_id, ending, held FROM unnest(round) change, LATERAL (
                    SELECT count(*) AS held, array_agg(id) FILTER (WHERE
                        id = coalesce(only_grant, id) AND granted_at <= coalesce(only_granted_up_to, granted_at)
                        AND (expires_at IS NULL OR NOT only_permanent) AND (origin <> 'rule' OR id = only_grant)
                    ) AS ending
                    FROM grants WHERE (group_id, user_id) = (change.group_id, change.user_id)
                ) theirs
                WHERE action <> 'add'
            ), removed AS (
                DELETE FROM grants WHERE id = ANY(ARRAY(SELECT unnest(ending) FROM chosen))
            )
            SELECT tag, kind FROM chosen, LATERAL (VALUES
                (1, 'grant_expired', action = 'expire' AND ending IS NOT NULL),
                (2, 'grant_removed', action = 'remove' AND cardinality(ending) < held),
                (3, 'member_removed', cardinality(ending) = held),
                (4, 'member_absent', action = 'remove' AND held = 0 AND run_id IS NOT NULL),
                (5, 'member_kept', action = 'remove' AND held > 0 AND ending IS NULL AND run_id IS NOT NULL)
            ) caused (place, kind, happened)
            WHERE happened ORDER BY tag, place;
        END IF;
    END LOOP;
END $$;

-- Whose rights a version's steps act with, if no longer its publisher's.
CREATE TABLE workflow_adoptions (
    workflow_id uuid NOT NULL,
    version integer NOT NULL,
    adopted_by uuid NOT NULL REFERENCES users,
    PRIMARY KEY (workflow_id, version),
    FOREIGN KEY (workflow_id, version) REFERENCES workflow_versions ON DELETE CASCADE
);

CREATE VIEW workflow_publishers AS
SELECT workflow_id, version, coalesce(adopted_by, published_by) AS publisher_id
FROM workflow_versions LEFT JOIN workflow_adoptions USING (workflow_id, version);

-- The versions that a new request would use, or that an unfinished or failed one does.
CREATE VIEW versions_in_use AS
SELECT workflow_id, p.version, publisher_id FROM workflow_publishers p JOIN workflows ON workflows.id = workflow_id
WHERE (p.version = workflows.version AND archived_at IS NULL) OR EXISTS (
    SELECT FROM runs WHERE (runs.workflow_id, runs.version) = (p.workflow_id, p.version)
        AND status IN ('running', 'waiting', 'blocked', 'failed')
);

-- Queues a check of the workflows that act with these people's rights. Null stands for everybody.
CREATE FUNCTION check_publishers(people uuid[]) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    PERFORM enqueue_jobs(jsonb_agg(jsonb_build_object('identifier', 'check_publishers', 'payload', jsonb_build_object('id', workflow_id))))
    FROM (SELECT DISTINCT workflow_id FROM workflow_publishers WHERE people IS NULL OR publisher_id IN (SELECT unnest(people))) theirs
    HAVING count(*) > 0;
END $$;

CREATE FUNCTION note_changed_rights() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF TG_TABLE_NAME = 'roles' THEN
        PERFORM check_publishers(NULL);
    ELSE
        PERFORM check_publishers(ARRAY(SELECT user_id FROM changed));
    END IF;
    RETURN NULL;
END $$;
CREATE TRIGGER rights_changed AFTER UPDATE OF permissions ON roles EXECUTE FUNCTION note_changed_rights();
CREATE TRIGGER rights_gained AFTER INSERT ON user_roles REFERENCING NEW TABLE AS changed EXECUTE FUNCTION note_changed_rights();
CREATE TRIGGER rights_lost AFTER DELETE ON user_roles REFERENCING OLD TABLE AS changed EXECUTE FUNCTION note_changed_rights();
CREATE TRIGGER rights_gained AFTER INSERT ON group_managers REFERENCING NEW TABLE AS changed EXECUTE FUNCTION note_changed_rights();
CREATE TRIGGER rights_lost AFTER DELETE ON group_managers REFERENCING OLD TABLE AS changed EXECUTE FUNCTION note_changed_rights();

-- Deactivating someone takes them out of the tied outside groups, and activating them puts them back. It runs at the
-- commit, so that an import holds the lock on their grants only briefly, and no grant that is made meanwhile is missed.
CREATE FUNCTION follow_activity() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO grant_locks VALUES (NEW.id) ON CONFLICT (user_id) DO UPDATE SET user_id = excluded.user_id WHERE false;
    INSERT INTO connector_calls (connector_id, command, group_id, user_id, outside_group)
    SELECT connector_id, CASE WHEN NEW.active THEN 'addToGroup' ELSE 'removeFromGroup' END, group_id, user_id, outside_group
    FROM group_members JOIN entitlements USING (group_id) WHERE user_id = NEW.id FOR KEY SHARE OF entitlements;
    PERFORM check_publishers(ARRAY[NEW.id]);
    RETURN NULL;
END $$;
CREATE CONSTRAINT TRIGGER activity_changed AFTER UPDATE ON users DEFERRABLE INITIALLY DEFERRED FOR EACH ROW
WHEN (OLD.active <> NEW.active) EXECUTE FUNCTION follow_activity();

-- A call about a person's whole account has no group, and '' as its outside group.
ALTER TABLE connector_calls DROP CONSTRAINT connector_calls_check, ADD CONSTRAINT connector_calls_purpose CHECK (
    (num_nonnulls(run_id, ticket), num_nonnulls(group_id, user_id)) IN ((2, 0), (0, 2))
    OR (num_nonnulls(run_id, ticket, group_id) = 0 AND user_id IS NOT NULL)
);

CREATE INDEX connector_calls_creating ON connector_calls (run_id) WHERE command = 'createUser';

CREATE TABLE offboardings (
    id uuid PRIMARY KEY,
    user_id uuid NOT NULL REFERENCES users,
    successor_id uuid REFERENCES users,
    -- It acts with those of `permissions` that this person still has.
    requested_by uuid NOT NULL REFERENCES users,
    permissions text[] NOT NULL,
    -- A step asked for it, so `requested_by` is a publisher, who is not the actor of its events.
    by_step boolean NOT NULL,
    status text NOT NULL CHECK (status IN ('scheduled', 'running', 'done')),
    started_at timestamptz,
    attend_at timestamptz
);
CREATE INDEX offboardings_by_user ON offboardings (user_id, id);
CREATE UNIQUE INDEX offboardings_unfinished ON offboardings (user_id) WHERE status <> 'done';
CREATE INDEX offboardings_due ON offboardings (attend_at) WHERE attend_at IS NOT NULL;
CREATE TRIGGER resolves_incidents AFTER DELETE ON offboardings FOR EACH ROW EXECUTE FUNCTION resolve_incidents();

-- Its checklist.
CREATE TABLE offboarding_items (
    offboarding_id uuid NOT NULL REFERENCES offboardings ON DELETE CASCADE,
    number bigint GENERATED ALWAYS AS IDENTITY,
    kind text NOT NULL,
    source_id uuid NOT NULL,
    name text NOT NULL,
    outcome text NOT NULL,
    detail text NOT NULL,
    -- For an outside system: the call, whose result is the item's outcome.
    call_id uuid,
    at timestamptz NOT NULL,
    PRIMARY KEY (offboarding_id, number)
);

-- What the people import was told about a column, by its heading without case or punctuation. '' ignores it.
CREATE TABLE import_columns (
    organization_id uuid REFERENCES organizations ON DELETE CASCADE,
    heading text NOT NULL,
    field text NOT NULL
);
CREATE UNIQUE INDEX import_columns_once ON import_columns (coalesce(organization_id, '00000000-0000-0000-0000-000000000000'), heading);

-- The workflows whose publishers have left already are reported, and each waiting run notes which manager it has asked.
DO $$
BEGIN
    IF to_regclass('graphile_worker._private_jobs') IS NOT NULL THEN
        PERFORM check_publishers(NULL);
        PERFORM enqueue_jobs(jsonb_agg(jsonb_build_object('identifier', 'review_run', 'payload', jsonb_build_object('id', id))))
        FROM runs JOIN workflow_versions USING (workflow_id, version)
        WHERE status = 'waiting' AND definition::text LIKE '%"manager:%' HAVING count(*) > 0;
    END IF;
END $$;
