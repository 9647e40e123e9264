-- The topics that administrators have arranged. A definition names its topic in words, and needs no row here.
CREATE TABLE catalog_topics (
    position integer PRIMARY KEY,
    name text NOT NULL,
    icon text,
    -- Its name in each language, by tag.
    translations jsonb NOT NULL
);

ALTER TABLE workflow_versions ADD topic text GENERATED ALWAYS AS (definition->>'topic') STORED;

-- The people, groups and roles that the latest version's `submitters` named when it was published; null for everyone.
-- They are ids, so that a new group or role with an old name inherits nothing.
ALTER TABLE workflows ADD submitter_ids uuid[];

-- A person may submit a workflow if this overlaps its `submitter_ids`.
CREATE FUNCTION principals_of(person uuid) RETURNS uuid[] LANGUAGE sql STABLE
RETURN person || ARRAY(
    SELECT group_id FROM group_members WHERE user_id = person UNION ALL SELECT role_id FROM user_roles WHERE user_id = person
);
