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
CREATE FUNCTION count_grant() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF TG_OP = 'INSERT' THEN
        INSERT INTO group_members VALUES (NEW.group_id, NEW.user_id, 1)
        ON CONFLICT (group_id, user_id) DO UPDATE SET grant_count = group_members.grant_count + 1;
    ELSE
        UPDATE group_members SET grant_count = grant_count - 1 WHERE (group_id, user_id) = (OLD.group_id, OLD.user_id);
        DELETE FROM group_members WHERE (group_id, user_id) = (OLD.group_id, OLD.user_id) AND grant_count = 0;
    END IF;
    RETURN NULL;
END $$;
CREATE TRIGGER counted AFTER INSERT OR DELETE ON grants FOR EACH ROW EXECUTE FUNCTION count_grant();

-- A transition's changes, in order. The warning comes a quarter of the time before the end, and a week at most.
CREATE FUNCTION change_memberships(run uuid, at timestamptz, changes jsonb) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    change record;
BEGIN
    FOR change IN SELECT * FROM jsonb_to_recordset(changes) AS _ (group_id uuid, user_id uuid, adds boolean, until timestamptz) LOOP
        IF change.adds THEN
            INSERT INTO grants (group_id, user_id, origin, run_id, granted_at, expires_at, attend_at)
            VALUES (change.group_id, change.user_id, 'request', run, at, change.until,
                    change.until - least((change.until - at) / 4, interval '168 hours'));
        ELSE
            DELETE FROM grants WHERE group_id = change.group_id AND user_id = change.user_id;
        END IF;
    END LOOP;
END $$;
