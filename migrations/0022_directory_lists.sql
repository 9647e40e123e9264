CREATE INDEX user_search_deactivated ON user_search (sort_name, id) WHERE NOT active;
CREATE INDEX groups_by_name ON groups ((lower(name) COLLATE "C"), key);

-- The people who pass the filters that are not null. `direction` is 'ASC' or 'DESC' for a page by name, which is found
-- as in `find_people`, or null for any `wanted` of them, to be counted.
-- The statement is built for each call, because only then can the planner start from a small group, and walk the
-- names for a large one.
CREATE FUNCTION browse_people(
    words text, direction text, after_name text, after_id uuid, wanted bigint, set_kind text, set_id uuid,
    is_active boolean, in_department text, organization uuid, scope uuid[]
) RETURNS uuid[] LANGUAGE plpgsql STABLE SET jit = off AS $$
DECLARE
    by_name text := CASE direction WHEN 'DESC' THEN ' ORDER BY sort_name DESC, id DESC' ELSE ' ORDER BY sort_name, id' END;
    candidates text := 'SELECT id, sort_name, search FROM user_search
        WHERE ($7 IS NULL OR active = $7) AND ($8 IS NULL OR department = $8)
            AND ($9 IS NULL OR organization_id = $9) AND in_scope(organization_id, $10)';
    in_set text := CASE WHEN set_id IS NULL THEN 'true'
        ELSE 'id IN (SELECT user_id FROM principal_members WHERE kind = $5 AND principal_id = $6)' END;
    ids uuid[];
BEGIN
    IF after_id IS NOT NULL THEN
        candidates := candidates || ' AND (sort_name, id) ' || CASE direction WHEN 'DESC' THEN '<' ELSE '>' END || ' ($2, $3)';
    END IF;
    EXECUTE 'SELECT ARRAY(' || CASE
        WHEN words IS NULL THEN format(
            'SELECT id FROM (%s) candidates WHERE %s %s', candidates, in_set, CASE WHEN direction IS NOT NULL THEN by_name END
        )
        ELSE format('SELECT id FROM (%s %s LIMIT 1000) walked WHERE search @@ $1 AND %s %s', candidates, by_name, in_set, by_name)
    END || ' LIMIT $4)'
    INTO ids USING words::tsquery, after_name, after_id, wanted, set_kind, set_id, is_active, in_department, organization, scope;
    IF words IS NULL OR cardinality(ids) = wanted THEN
        RETURN ids;
    END IF;
    EXECUTE format(
        'SELECT ARRAY(SELECT id FROM (SELECT id, sort_name FROM (%s) candidates WHERE search @@ $1 AND %s OFFSET 0) matching %s LIMIT $4)',
        candidates, in_set, CASE WHEN direction IS NOT NULL THEN by_name END
    )
    INTO ids USING words::tsquery, after_name, after_id, wanted, set_kind, set_id, is_active, in_department, organization, scope;
    RETURN ids;
END $$;

-- The server's NamedPerson. `openable` is the scope of the people whose pages the viewer may open.
CREATE FUNCTION named_person(person users, openable uuid[]) RETURNS json LANGUAGE sql STABLE
RETURN json_build_object(
    'id', (person).id, 'name', (person).display_name, 'active', (person).active,
    'has_page', in_scope((person).organization_id, openable)
);
