-- A row for each person whose grants have been written, which exists only to be locked. Their row in `users` would
-- not do, because an import holds that for as long as it runs.
CREATE UNLOGGED TABLE grant_locks (user_id uuid PRIMARY KEY);

CREATE TYPE grant_change AS (
    -- Returned with the change's events, so that the caller can match them up.
    tag bigint,
    -- 'add', 'remove' or 'expire'.
    action text,
    group_id uuid,
    user_id uuid,
    run_id uuid,
    -- These four describe a grant to add.
    origin text,
    granted_by uuid,
    granted_at timestamptz,
    expires_at timestamptz,
    -- These three narrow down which of the person's grants to the group are taken away.
    only_grant uuid,
    only_permanent boolean,
    only_granted_up_to timestamptz
);

-- The only writer of grants. It locks the people, makes the changes in order, and returns the type of each event that
-- they cause. A change that does nothing causes none, except that a run is told that the person was absent.
-- A rule about who may hold what belongs here, after the locks, where it holds for every caller.
-- Sequential scans are off because a plan that was made while the tables were small is kept.
CREATE FUNCTION write_grants(changes grant_change[]) RETURNS TABLE (change_tag bigint, event_type text)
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
                        AND (expires_at IS NULL OR NOT only_permanent)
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
                (4, 'member_absent', action = 'remove' AND held = 0 AND run_id IS NOT NULL)
            ) caused (place, kind, happened)
            WHERE happened ORDER BY tag, place;
        END IF;
    END LOOP;
END $$;

DROP FUNCTION change_memberships;
DROP TYPE membership_row;
