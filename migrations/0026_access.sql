-- Packages, conflict rules, groups' limits, the history of grants, retention, and the audit stream.
ALTER TABLE groups
    ADD description text,
    -- The longest that a request or a manual grant may last.
    ADD max_seconds bigint,
    ADD min_approvers integer NOT NULL DEFAULT 0,
    ADD allows_emergency boolean NOT NULL DEFAULT false;

CREATE TABLE packages (
    id uuid PRIMARY KEY,
    organization_id uuid REFERENCES organizations,
    key text COLLATE "C" NOT NULL CONSTRAINT packages_key UNIQUE,
    name text NOT NULL,
    description text,
    max_seconds bigint,
    -- The workflow that was made to request it.
    workflow_id uuid REFERENCES workflows ON DELETE SET NULL,
    revision integer NOT NULL DEFAULT 1
);
CREATE TABLE package_groups (
    package_id uuid NOT NULL REFERENCES packages ON DELETE CASCADE,
    group_id uuid NOT NULL REFERENCES groups,
    PRIMARY KEY (package_id, group_id)
);
CREATE INDEX package_groups_by_group ON package_groups (group_id);
CREATE TABLE package_owners (
    package_id uuid NOT NULL REFERENCES packages ON DELETE CASCADE,
    user_id uuid NOT NULL REFERENCES users,
    PRIMARY KEY (package_id, user_id)
);
CREATE INDEX package_owners_by_user ON package_owners (user_id);

-- One row for each time that a person was given a package. Each has a grant for each of the package's groups.
CREATE TABLE package_holdings (
    id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
    package_id uuid NOT NULL REFERENCES packages,
    user_id uuid NOT NULL REFERENCES users,
    run_id uuid,
    granted_by uuid REFERENCES users,
    approvers uuid[] NOT NULL,
    reason text,
    granted_at timestamptz NOT NULL,
    expires_at timestamptz,
    warned boolean NOT NULL DEFAULT false,
    attend_at timestamptz
);
CREATE INDEX package_holdings_by_package ON package_holdings (package_id, user_id);
CREATE INDEX package_holdings_by_user ON package_holdings (user_id);
CREATE INDEX package_holdings_due ON package_holdings (attend_at) WHERE attend_at IS NOT NULL;

-- Nobody may be in two of a rule's groups.
CREATE TABLE conflict_rules (
    id uuid PRIMARY KEY,
    organization_id uuid REFERENCES organizations,
    name text NOT NULL,
    on_conflict text NOT NULL CHECK (on_conflict IN ('refuse', 'approve')),
    -- References, as in a definition, with people by id.
    approvers text[] NOT NULL,
    exception_seconds bigint NOT NULL,
    revision integer NOT NULL DEFAULT 1
);
CREATE UNIQUE INDEX conflict_rules_name
ON conflict_rules (coalesce(organization_id, '00000000-0000-0000-0000-000000000000'), lower(name));
CREATE TABLE conflict_groups (
    rule_id uuid NOT NULL REFERENCES conflict_rules ON DELETE CASCADE,
    group_id uuid NOT NULL REFERENCES groups,
    PRIMARY KEY (rule_id, group_id)
);
CREATE INDEX conflict_groups_by_group ON conflict_groups (group_id, rule_id);

-- The exceptions that are in force. The log has those that have ended.
CREATE TABLE conflict_exceptions (
    id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
    rule_id uuid NOT NULL REFERENCES conflict_rules ON DELETE CASCADE,
    user_id uuid NOT NULL REFERENCES users,
    -- The groups that may be held together.
    group_ids uuid[] NOT NULL,
    granted_by uuid NOT NULL REFERENCES users,
    run_id uuid,
    reason text,
    granted_at timestamptz NOT NULL,
    expires_at timestamptz NOT NULL,
    attend_at timestamptz
);
CREATE INDEX conflict_exceptions_by_user ON conflict_exceptions (user_id, rule_id);
CREATE INDEX conflict_exceptions_due ON conflict_exceptions (attend_at) WHERE attend_at IS NOT NULL;

-- Those who meet a group's rule, and whom a conflict keeps out of it.
CREATE TABLE withheld_grants (
    group_id uuid NOT NULL REFERENCES groups ON DELETE CASCADE,
    user_id uuid NOT NULL,
    PRIMARY KEY (group_id, user_id)
);
CREATE INDEX withheld_grants_by_user ON withheld_grants (user_id);

CREATE OR REPLACE VIEW object_names AS
    SELECT id, organization_id, name FROM groups
    UNION ALL SELECT id, organization_id, name FROM roles
    UNION ALL SELECT id, organization_id, name FROM workflows
    UNION ALL SELECT id, organization_id, name FROM entry_points
    UNION ALL SELECT id, organization_id, name COLLATE "default" FROM webhooks
    UNION ALL SELECT id, organization_id, name COLLATE "default" FROM connectors
    UNION ALL SELECT id, organization_id, name FROM schedules
    UNION ALL SELECT id, organization_id, name FROM lookup_lists
    UNION ALL SELECT id, organization_id, name FROM packages
    UNION ALL SELECT id, organization_id, name FROM conflict_rules
    UNION ALL SELECT id, id, name FROM organizations
    UNION ALL SELECT id, NULL, display_label FROM profile_attributes
    UNION ALL SELECT id, (SELECT organization_id FROM users WHERE users.id = user_id), name FROM api_tokens
    UNION ALL SELECT id, coalesce(
        (SELECT organization_id FROM entry_points WHERE entry_points.id = app_id),
        (SELECT organization_id FROM deleted_names WHERE deleted_names.id = app_id)
    ), name FROM app_pages
    UNION ALL SELECT id, organization_id, name FROM deleted_names;
ALTER FUNCTION keep_list_name RENAME TO keep_name_without_key;
CREATE TRIGGER keeps_name BEFORE DELETE ON packages FOR EACH ROW EXECUTE FUNCTION keep_name_without_key();
CREATE TRIGGER keeps_name BEFORE DELETE ON conflict_rules FOR EACH ROW EXECUTE FUNCTION keep_name_without_key();

ALTER TABLE grants
    ADD package_id uuid,
    ADD reason text,
    -- The people and outsiders whose approvals stood when a request made it.
    ADD approvers uuid[] NOT NULL DEFAULT '{}',
    DROP CONSTRAINT grants_origin,
    ADD CONSTRAINT grants_origin CHECK (origin IN ('manual', 'directory', 'request', 'rule', 'package')),
    DROP CONSTRAINT grants_expiry,
    ADD CONSTRAINT grants_expiry CHECK (expires_at IS NULL OR origin <> 'directory'),
    DROP CONSTRAINT grants_check,
    ADD CONSTRAINT grants_source CHECK (
        (package_id IS NOT NULL) = (origin = 'package') AND (origin = 'package' OR (run_id IS NOT NULL) = (origin = 'request'))
    );
DROP INDEX grants_once;
CREATE UNIQUE INDEX grants_once ON grants (group_id, user_id, origin) WHERE origin NOT IN ('request', 'package');

-- A grant is moved here when it ends. It has no foreign keys, because it outlives its group and its package.
CREATE TABLE past_grants (
    group_id uuid NOT NULL,
    user_id uuid NOT NULL,
    origin text NOT NULL,
    run_id uuid,
    package_id uuid,
    granted_by uuid,
    approvers uuid[] NOT NULL,
    reason text,
    granted_at timestamptz NOT NULL,
    expires_at timestamptz,
    ended_at timestamptz NOT NULL,
    -- It was rebuilt from a log that does not say exactly when it began or ended.
    is_uncertain boolean NOT NULL DEFAULT false
);
CREATE INDEX past_grants_by_group ON past_grants (group_id, ended_at);
CREATE INDEX past_grants_by_user ON past_grants (user_id, group_id);
CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON past_grants EXECUTE FUNCTION refuse_change();

CREATE VIEW all_grants AS
    SELECT group_id, user_id, origin, run_id, package_id, granted_by, approvers, reason, granted_at, expires_at,
        'infinity'::timestamptz AS ended_at, false AS is_uncertain
    FROM grants
    UNION ALL TABLE past_grants;

-- Grants that ended before this are rebuilt from the log. It is null if the installation began with their history.
ALTER TABLE installation ADD history_since timestamptz;
UPDATE installation SET history_since = (SELECT at FROM events ORDER BY id DESC LIMIT 1);

CREATE TEMPORARY TABLE logged AS
SELECT id, at, run_id, actor_id, subject_id AS user_id, (event->>'group')::uuid AS group_id, event->>'type' AS kind,
    (event->>'until')::timestamptz AS until
FROM events WHERE event->>'type' IN ('member_added', 'grant_added', 'grant_expired', 'grant_removed', 'member_removed', 'group_deleted');
CREATE INDEX ON logged (group_id, user_id, id);
ANALYZE logged;

CREATE FUNCTION pg_temp.approvers_of(run uuid, moment timestamptz) RETURNS uuid[] LANGUAGE sql STABLE
RETURN ARRAY(
    SELECT DISTINCT coalesce(actor_id, external_actor_id) FROM events
    WHERE run_id = run AND at <= moment AND event->>'type' = 'approved' AND NOT EXISTS (
        SELECT FROM events later WHERE later.run_id = run AND later.id > events.id AND later.at <= moment
            AND (later.event->>'type' = 'resubmitted' OR later.event->'steps' ? (events.event->>'step'))
    )
);
UPDATE grants SET approvers = pg_temp.approvers_of(run_id, granted_at) WHERE run_id IS NOT NULL;

-- The log does not say whether a grant with no request was made by hand or by a directory, nor which of a person's
-- grants a `grant_removed` took. Release 0.1 logged nothing if a removal left another grant.
INSERT INTO past_grants
SELECT group_id, user_id, CASE WHEN run_id IS NULL THEN 'unknown' ELSE 'request' END, run_id, NULL, actor_id,
    pg_temp.approvers_of(run_id, at), NULL, at, until,
    greatest(at, coalesce(least(removed, until, deleted, thinned), (SELECT history_since FROM installation))),
    CASE WHEN thinned < least(removed, until, deleted, 'infinity') THEN true ELSE num_nonnulls(removed, until, deleted) = 0 END
FROM logged added, LATERAL (
    SELECT min(at) FILTER (WHERE kind = 'member_removed') AS removed,
        min(at) FILTER (WHERE kind = 'grant_removed' AND added.until IS NULL) AS thinned
    FROM logged WHERE (group_id, user_id) = (added.group_id, added.user_id) AND id > added.id
) later, LATERAL (
    SELECT min(at) AS deleted FROM logged WHERE group_id = added.group_id AND user_id IS NULL AND kind = 'group_deleted'
) gone
WHERE kind IN ('member_added', 'grant_added') AND user_id IS NOT NULL AND NOT EXISTS (
    SELECT FROM grants WHERE (group_id, user_id) = (added.group_id, added.user_id) AND run_id IS NOT DISTINCT FROM added.run_id
        AND granted_at BETWEEN added.at - interval '1 second' AND added.at + interval '1 second' AND removed IS NULL
);

-- A membership that outlasted all of its logged grants was kept by one that was never logged.
INSERT INTO past_grants
SELECT group_id, user_id, 'unknown', NULL, NULL, NULL, '{}', NULL, covered, NULL, at, true
FROM logged removal, LATERAL (
    SELECT max(ended_at) AS covered FROM past_grants WHERE (group_id, user_id) = (removal.group_id, removal.user_id) AND granted_at <= at
) known
WHERE kind = 'member_removed' AND covered < at AND NOT EXISTS (
    SELECT FROM logged WHERE (group_id, user_id, at, kind) = (removal.group_id, removal.user_id, removal.at, 'grant_expired')
);
DROP TABLE logged;
DROP FUNCTION pg_temp.approvers_of;

-- The groups that conflict with `wanted`, among those that the person is in and those in `also`. It starts from the
-- person's groups, so that the rules against groups that they are not in cost nothing.
CREATE FUNCTION conflicts_with(person uuid, wanted uuid, also uuid[], moment timestamptz)
RETURNS TABLE (rule_id uuid, other_id uuid, excepted_until timestamptz) LANGUAGE sql STABLE
BEGIN ATOMIC
    SELECT other.rule_id, other.group_id, (
        SELECT max(expires_at) FROM conflict_exceptions excepted
        WHERE (user_id, excepted.rule_id) = (person, other.rule_id) AND expires_at > moment AND group_ids @> ARRAY[wanted, other.group_id]
    )
    FROM conflict_groups other
    WHERE other.group_id = ANY(also || ARRAY(SELECT group_id FROM group_members WHERE user_id = person)) AND other.group_id <> wanted
        AND (SELECT true FROM conflict_groups own WHERE (own.rule_id, own.group_id) = (other.rule_id, wanted));
END;

-- Whether the person has the group only by confidential requests, so that a conflict or a notice must not name it.
CREATE FUNCTION is_held_in_confidence(person uuid, held uuid) RETURNS boolean LANGUAGE sql STABLE
RETURN (
    SELECT coalesce(every(EXISTS (SELECT FROM concealments WHERE run_id = grants.run_id OFFSET 0)), false)
    FROM grants WHERE (group_id, user_id) = (held, person)
);

CREATE FUNCTION describe_conflict(person uuid, wanted uuid, other uuid, rule uuid) RETURNS json LANGUAGE sql STABLE
RETURN (
    SELECT json_build_object(
        'person', (SELECT display_name FROM users WHERE id = person), 'group', (SELECT name FROM groups WHERE id = wanted),
        'other', (SELECT name FROM groups WHERE id = other AND NOT is_held_in_confidence(person, other)),
        'rule', name, 'on_conflict', on_conflict
    ) FROM conflict_rules WHERE id = describe_conflict.rule
);

ALTER TYPE grant_change
    -- The package that an added grant comes with, or the only one whose grants are taken away.
    ADD ATTRIBUTE package_id uuid,
    ADD ATTRIBUTE reason text,
    ADD ATTRIBUTE approvers uuid[],
    -- A manual grant that the person has already gets this end and this reason.
    ADD ATTRIBUTE replaces boolean,
    ADD ATTRIBUTE only_run uuid,
    ADD ATTRIBUTE only_origins text[];

CREATE FUNCTION warning_time(since timestamptz, until timestamptz) RETURNS timestamptz LANGUAGE sql STABLE
RETURN until - least((until - since) / 4, interval '168 hours');

-- As before, and it keeps the conflict rules and the history. A conflicting grant is left out if it is by a group's rule,
-- and is reported if it is from a directory. Any other fails the statement, with the code of a lock timeout: the engine
-- looks for conflicts itself, so a run meets one here only in a race, and its transition is to be worked out again.
DROP FUNCTION write_grants;
CREATE FUNCTION write_grants(changes grant_change[])
RETURNS TABLE (change_tag bigint, event_type text, until timestamptz, conflict uuid)
LANGUAGE plpgsql SET enable_seqscan = off AS $$
DECLARE
    round grant_change[];
    fresh grant_change[];
    adds boolean;
    removes boolean;
    replacing boolean;
    is_guarded boolean;
    refusal text;
BEGIN
    IF cardinality(changes) = 0 THEN
        RETURN;
    END IF;
    -- Groups come before people, because those who replace or delete a group already hold its row.
    SELECT coalesce(bool_or(EXISTS (SELECT FROM conflict_groups WHERE group_id = id)), false) INTO is_guarded
    FROM (SELECT id FROM groups WHERE id = ANY(ARRAY(SELECT group_id FROM unnest(changes))) ORDER BY id FOR KEY SHARE) locked;
    INSERT INTO grant_locks SELECT DISTINCT user_id FROM unnest(changes) ORDER BY user_id
    ON CONFLICT (user_id) DO UPDATE SET user_id = excluded.user_id WHERE false;

    -- A round has at most one change for each membership, so it can be made as a set. Its removals come first, since
    -- they may make room for its additions. Each statement reads the memberships as they were before it.
    FOR round, adds, removes, replacing IN
        SELECT array_agg(changes[place]), bool_or(action = 'add'), bool_or(action <> 'add'), bool_or(replaces) FROM (
            SELECT ordinality AS place, action, replaces, row_number() OVER (PARTITION BY group_id, user_id ORDER BY ordinality) AS turn
            FROM unnest(changes) WITH ORDINALITY
        ) numbered GROUP BY turn ORDER BY turn
    LOOP
        IF removes THEN
            RETURN QUERY
            WITH chosen AS (
                SELECT tag, action, run_id, user_id, granted_at AS at, ending, held FROM unnest(round) change, LATERAL (
                    SELECT count(*) AS held, array_agg(id) FILTER (WHERE
                        id = coalesce(only_grant, id) AND granted_at <= coalesce(only_granted_up_to, granted_at)
                        AND (expires_at IS NULL OR NOT only_permanent) AND (origin <> 'rule' OR id = only_grant)
                        AND (change.package_id IS NULL OR package_id = change.package_id)
                        AND (only_run IS NULL OR run_id = only_run) AND (only_origins IS NULL OR origin = ANY(only_origins))
                    ) AS ending
                    FROM grants WHERE (group_id, user_id) = (change.group_id, change.user_id)
                ) theirs
                WHERE action <> 'add'
            ), removed AS (
                DELETE FROM grants WHERE id = ANY(ARRAY(SELECT unnest(ending) FROM chosen)) RETURNING *
            ), kept AS (
                INSERT INTO past_grants
                SELECT group_id, user_id, origin, run_id, package_id, granted_by, approvers, reason, granted_at, expires_at,
                    greatest(granted_at, least(at, expires_at))
                FROM removed JOIN (SELECT unnest(ending) AS id, at FROM chosen) ended USING (id)
            ), freed AS (
                INSERT INTO changed_people SELECT user_id FROM withheld_grants
                WHERE is_guarded AND user_id = ANY(ARRAY(SELECT user_id FROM chosen WHERE cardinality(ending) = held))
            )
            SELECT tag, kind, NULL::timestamptz, NULL::uuid FROM chosen, LATERAL (VALUES
                (1, 'grant_expired', action = 'expire' AND ending IS NOT NULL),
                (2, 'grant_removed', action = 'remove' AND cardinality(ending) < held),
                (3, 'member_removed', cardinality(ending) = held),
                (4, 'member_absent', action = 'remove' AND held = 0 AND run_id IS NOT NULL),
                (5, 'member_kept', action = 'remove' AND held > 0 AND ending IS NULL AND run_id IS NOT NULL)
            ) caused (place, kind, happened)
            WHERE happened ORDER BY tag, place;
        END IF;
        CONTINUE WHEN NOT adds;

        SELECT array_agg(change) INTO fresh FROM unnest(round) change
        WHERE action = 'add' AND (origin IN ('request', 'package') OR (
            SELECT true FROM grants WHERE (group_id, user_id, origin) = (change.group_id, change.user_id, change.origin)
                AND NOT (replaces AND (expires_at, reason) IS DISTINCT FROM (change.expires_at, coalesce(change.reason, reason)))
            LIMIT 1
        ) IS NULL) AND (origin <> 'rule' OR NOT is_guarded
            OR NOT EXISTS (SELECT FROM conflicts_with(user_id, group_id, '{}', granted_at) WHERE excepted_until IS NULL));
        CONTINUE WHEN fresh IS NULL;
        IF replacing THEN
            INSERT INTO past_grants
            SELECT group_id, user_id, origin, NULL, NULL, old.granted_by, '{}', old.reason, old.granted_at, old.expires_at,
                greatest(old.granted_at, change.granted_at)
            FROM unnest(fresh) change JOIN grants old USING (group_id, user_id, origin) WHERE replaces;
        END IF;
        RETURN QUERY
        WITH limited AS (
            SELECT change.*, least(
                expires_at,
                CASE WHEN origin = 'manual' THEN granted_at + (SELECT max_seconds FROM groups WHERE id = group_id) * interval '1 second' END,
                CASE WHEN is_guarded AND origin IN ('manual', 'request', 'package')
                    THEN (SELECT min(excepted_until) FROM conflicts_with(user_id, group_id, '{}', granted_at)) END
            ) AS ends_at
            FROM unnest(fresh) change
        ), added AS (
            -- The holder of a package is warned once, of the package.
            INSERT INTO grants (group_id, user_id, origin, run_id, package_id, granted_by, approvers, reason, granted_at, expires_at, attend_at)
            SELECT group_id, user_id, origin, run_id, package_id, granted_by, approvers, reason, granted_at, ends_at,
                CASE WHEN origin = 'package' THEN ends_at ELSE warning_time(granted_at, ends_at) END
            FROM limited
            ON CONFLICT (group_id, user_id, origin) WHERE origin NOT IN ('request', 'package') DO UPDATE
            SET (granted_by, reason, granted_at, expires_at, attend_at, warned) = (
                excluded.granted_by, coalesce(excluded.reason, grants.reason), excluded.granted_at, excluded.expires_at, excluded.attend_at, false
            )
        )
        SELECT tag, coalesce(
            (SELECT 'grant_added' FROM group_members WHERE (group_id, user_id) = (limited.group_id, limited.user_id)),
            'member_added'
        ), ends_at, NULL::uuid FROM limited;
        CONTINUE WHEN NOT is_guarded;

        SELECT describe_conflict(user_id, group_id, other_id, rule_id) INTO refusal
        FROM unnest(fresh), conflicts_with(user_id, group_id, '{}', granted_at)
        WHERE excepted_until IS NULL AND origin <> 'directory' LIMIT 1;
        IF refusal IS NOT NULL THEN
            RAISE lock_not_available USING MESSAGE = 'a grant conflicts with another', CONSTRAINT = 'grants_conflict', DETAIL = refusal;
        END IF;
        IF EXISTS (SELECT FROM unnest(fresh) WHERE origin = 'directory') THEN
            RETURN QUERY SELECT DISTINCT tag, 'conflict_recorded', NULL::timestamptz, rule_id
            FROM unnest(fresh), conflicts_with(user_id, group_id, '{}', granted_at) WHERE excepted_until IS NULL;
        END IF;
    END LOOP;
END $$;

-- Fails like a lock timeout unless the package is as a transition has read it, so that the transition is tried again.
CREATE FUNCTION require_package(wanted uuid, as_of integer) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    PERFORM FROM packages WHERE (id, revision) = (wanted, as_of) FOR SHARE;
    IF NOT FOUND THEN
        RAISE lock_not_available USING MESSAGE = 'a package has changed';
    END IF;
END $$;

-- Finds duplicates.
CREATE INDEX runs_open_by_person ON runs (coalesce(subject_id, initiator_id), workflow_id, id)
WHERE status IN ('running', 'waiting', 'blocked');

-- Keeps the large plan of `run_viewers` out of statements that seldom need it.
CREATE FUNCTION is_viewer(run uuid, person uuid) RETURNS boolean LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN EXISTS (SELECT FROM run_viewers WHERE (run_id, user_id) = (run, person));
END $$;

CREATE TABLE retention_policies (
    workflow_id uuid PRIMARY KEY REFERENCES workflows ON DELETE CASCADE,
    -- Null keeps its requests for good.
    days integer,
    on_hold boolean NOT NULL,
    attend_at timestamptz
);
CREATE TABLE legal_holds (
    run_id uuid PRIMARY KEY REFERENCES runs,
    reason text NOT NULL,
    placed_by uuid NOT NULL REFERENCES users,
    placed_at timestamptz NOT NULL
);

-- What stays of a run whose retention has ended, so that its events and its grants can still be found and concealed.
CREATE TABLE purged_runs (
    id uuid PRIMARY KEY,
    number bigint NOT NULL UNIQUE,
    organization_id uuid,
    workflow_id uuid NOT NULL,
    version integer NOT NULL,
    initiator_id uuid,
    subject_id uuid,
    confidential boolean NOT NULL,
    concealed_from uuid[] NOT NULL,
    FOREIGN KEY (workflow_id, version) REFERENCES workflow_versions
);
CREATE INDEX purged_runs_by_workflow ON purged_runs (workflow_id);
CREATE INDEX purged_runs_by_initiator ON purged_runs (initiator_id);
CREATE INDEX purged_runs_by_subject ON purged_runs (subject_id);
CREATE VIEW known_runs AS
    SELECT id, number, organization_id, workflow_id, version, initiator_id, subject_id, confidential, concealed_from, false AS is_purged FROM runs
    UNION ALL SELECT *, true FROM purged_runs;
CREATE OR REPLACE VIEW concealments AS SELECT id AS run_id, concealed_from FROM known_runs WHERE confidential;

-- Every grant as its reader is shown it. Of a confidential request, it says only that there was one.
CREATE FUNCTION describe_grant(given all_grants, scope uuid[], languages text[]) RETURNS json LANGUAGE sql STABLE
BEGIN ATOMIC
    SELECT json_build_object(
        'origin', (given).origin,
        'source', coalesce(
            (SELECT translated(translated_names, languages) FROM workflow_versions v WHERE (v.workflow_id, v.version) = (run.workflow_id, run.version)),
            (SELECT name FROM workflow_versions v WHERE (v.workflow_id, v.version) = (run.workflow_id, run.version)),
            (SELECT display_name FROM users WHERE id = (given).granted_by AND in_scope(organization_id, scope)), ''
        ),
        'runId', CASE WHEN NOT run.is_purged THEN run.id END,
        'number', 'REQ-' || run.number,
        'package', CASE WHEN (given).package_id IS NOT NULL THEN coalesce(
            (SELECT name FROM packages WHERE id = (given).package_id), (SELECT name FROM deleted_names WHERE id = (given).package_id)
        ) END,
        'reason', (given).reason,
        'approvedBy', ARRAY(
            SELECT coalesce(
                (SELECT display_name FROM users WHERE id = approver), (SELECT email FROM external_participants WHERE id = approver), '–'
            ) FROM unnest((given).approvers) approver WHERE run.id IS NOT NULL
        ),
        'grantedAt', (given).granted_at, 'expiresAt', (given).expires_at,
        'endedAt', nullif((given).ended_at, 'infinity'), 'uncertain', (given).is_uncertain
    )
    FROM (SELECT) one LEFT JOIN (SELECT * FROM known_runs WHERE id = (given).run_id AND NOT confidential) run ON true;
END;

-- The workflow of the first of these runs that the person could request today.
CREATE FUNCTION renewing_workflow(granting uuid[], person uuid) RETURNS uuid LANGUAGE sql STABLE
RETURN (
    SELECT workflows.id FROM known_runs run JOIN workflow_versions USING (workflow_id, version) JOIN workflows ON workflows.id = workflow_id
    WHERE run.id = ANY(granting) AND NOT confidential AND availability = 'enabled' AND in_catalog
        AND (submitter_ids IS NULL OR submitter_ids && principals_of(person))
    ORDER BY array_position(granting, run.id) LIMIT 1
);

-- The person's open run of the workflow that grants this key: by its definition, or else by one of its answers.
CREATE FUNCTION pending_renewal(workflow uuid, person uuid, granted text) RETURNS uuid LANGUAGE sql STABLE
RETURN (
    SELECT id FROM runs JOIN workflow_versions USING (workflow_id, version)
    WHERE (coalesce(subject_id, initiator_id), workflow_id) = (person, workflow) AND status IN ('running', 'waiting', 'blocked')
        AND NOT confidential AND NOT EXISTS (SELECT FROM grants WHERE user_id = person AND run_id = runs.id)
        AND jsonb_path_exists(jsonb_build_array(definition->'steps', variables), '$.** ? (@ == $key)', jsonb_build_object('key', granted))
    ORDER BY id DESC LIMIT 1
);

-- How far the log has been delivered to the syslog receiver, as a batch of `audit_chain`.
CREATE TABLE audit_stream (
    id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
    sent_batch bigint NOT NULL DEFAULT 0,
    -- Where the last delivery began. After a failure, it is sent again.
    previous_batch bigint NOT NULL DEFAULT 0,
    failing_since timestamptz,
    not_before timestamptz
);
INSERT INTO audit_stream DEFAULT VALUES;

ALTER TABLE incidents DROP CONSTRAINT incidents_kind_check, ADD CHECK (kind IN (
    'outside_add', 'outside_removal', 'outside_listing', 'schedule', 'trigger', 'webhook', 'form', 'workflow', 'rule',
    'offboarding', 'outside_account', 'audit_stream'
));
