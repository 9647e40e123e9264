-- Each reason for a membership.
CREATE TABLE grants (
    id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
    group_id uuid NOT NULL REFERENCES groups ON DELETE CASCADE,
    user_id uuid NOT NULL REFERENCES users,
    origin text NOT NULL CHECK (origin IN ('manual', 'directory', 'request')),
    run_id uuid CHECK ((run_id IS NOT NULL) = (origin = 'request')),
    granted_by uuid REFERENCES users,
    granted_at timestamptz NOT NULL,
    expires_at timestamptz CHECK (expires_at IS NULL OR origin = 'request'),
    warned boolean NOT NULL DEFAULT false,
    attend_at timestamptz
);
CREATE INDEX grants_by_membership ON grants (group_id, user_id);
CREATE INDEX grants_by_user ON grants (user_id);
CREATE UNIQUE INDEX grants_once ON grants (group_id, user_id, origin) WHERE origin <> 'request';
CREATE INDEX grants_due ON grants (attend_at) WHERE attend_at IS NOT NULL;

-- A count, so that a grant that is made while another expires waits for the same row, and neither is lost.
CREATE FUNCTION count_grants() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO group_members SELECT group_id, user_id, count(*) FROM added GROUP BY group_id, user_id ORDER BY group_id, user_id
    ON CONFLICT (group_id, user_id) DO UPDATE SET grant_count = group_members.grant_count + excluded.grant_count;
    RETURN NULL;
END $$;
CREATE TRIGGER counted AFTER INSERT ON grants REFERENCING NEW TABLE AS added EXECUTE FUNCTION count_grants();

CREATE FUNCTION discount_grant() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    UPDATE group_members SET grant_count = grant_count - 1 WHERE (group_id, user_id) = (OLD.group_id, OLD.user_id);
    DELETE FROM group_members WHERE (group_id, user_id) = (OLD.group_id, OLD.user_id) AND grant_count = 0;
    RETURN NULL;
END $$;
CREATE TRIGGER discounted AFTER DELETE ON grants FOR EACH ROW EXECUTE FUNCTION discount_grant();

-- In order, which matters only if some take away. The warning comes a quarter of the time before the end, and a week at most.
CREATE FUNCTION change_memberships(changes membership_row[]) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    change membership_row;
BEGIN
    IF cardinality(changes) = 0 THEN
        RETURN;
    ELSIF (SELECT bool_and(adds) FROM unnest(changes)) THEN
        INSERT INTO grants (group_id, user_id, origin, run_id, granted_at, expires_at, attend_at)
        SELECT team, person, 'request', run, at, until, until - least((until - at) / 4, interval '168 hours') FROM unnest(changes);
        RETURN;
    END IF;
    FOREACH change IN ARRAY changes LOOP
        IF change.adds THEN
            PERFORM change_memberships(ARRAY[change]);
        ELSE
            DELETE FROM grants WHERE group_id = change.team AND user_id = change.person;
        END IF;
    END LOOP;
END $$;
