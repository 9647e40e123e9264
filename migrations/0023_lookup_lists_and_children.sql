CREATE TABLE lookup_lists (
    id uuid PRIMARY KEY,
    organization_id uuid REFERENCES organizations,
    key text COLLATE "C" NOT NULL CONSTRAINT lookup_lists_key UNIQUE,
    name text NOT NULL,
    -- Those beside value and label.
    columns text[] NOT NULL
);

CREATE TABLE lookup_entries (
    list_id uuid NOT NULL REFERENCES lookup_lists ON DELETE CASCADE,
    value text COLLATE "C" NOT NULL,
    -- A text for each column, value and label included.
    entry jsonb NOT NULL,
    sort_label text COLLATE "C" NOT NULL,
    -- Of the value and the label.
    words tsvector NOT NULL,
    PRIMARY KEY (list_id, value)
);

CREATE INDEX lookup_entries_in_order ON lookup_entries (list_id, sort_label, value);
CREATE INDEX lookup_entries_by_word ON lookup_entries USING gin (words) WITH (gin_pending_list_limit = 256);
CREATE INDEX lookup_entries_by_column ON lookup_entries USING gin (entry jsonb_path_ops) WITH (gin_pending_list_limit = 256);

CREATE OR REPLACE VIEW object_names AS
    SELECT id, organization_id, name FROM groups
    UNION ALL SELECT id, organization_id, name FROM roles
    UNION ALL SELECT id, organization_id, name FROM workflows
    UNION ALL SELECT id, organization_id, name FROM entry_points
    UNION ALL SELECT id, organization_id, name COLLATE "default" FROM webhooks
    UNION ALL SELECT id, organization_id, name COLLATE "default" FROM connectors
    UNION ALL SELECT id, organization_id, name FROM schedules
    UNION ALL SELECT id, organization_id, name FROM lookup_lists
    UNION ALL SELECT id, id, name FROM organizations
    UNION ALL SELECT id, NULL, display_label FROM profile_attributes
    UNION ALL SELECT id, (SELECT organization_id FROM users WHERE users.id = user_id), name FROM api_tokens
    UNION ALL SELECT id, coalesce(
        (SELECT organization_id FROM entry_points WHERE entry_points.id = app_id),
        (SELECT organization_id FROM deleted_names WHERE deleted_names.id = app_id)
    ), name FROM app_pages
    UNION ALL SELECT id, organization_id, name FROM deleted_names;

-- Not keep_name, which would store the key, and a deleted name with a key is a group's.
CREATE FUNCTION keep_list_name() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO deleted_names VALUES (OLD.id, OLD.organization_id, OLD.name) ON CONFLICT DO NOTHING;
    RETURN OLD;
END $$;

CREATE TRIGGER keeps_name BEFORE DELETE ON lookup_lists FOR EACH ROW EXECUTE FUNCTION keep_list_name();

-- The workflow that a subworkflow step's `workflow` named when its version was published.
CREATE TABLE workflow_calls (
    workflow_id uuid NOT NULL,
    version integer NOT NULL,
    reference text NOT NULL,
    child_id uuid NOT NULL REFERENCES workflows ON DELETE CASCADE,
    PRIMARY KEY (workflow_id, version, reference),
    FOREIGN KEY (workflow_id, version) REFERENCES workflow_versions ON DELETE CASCADE
);

CREATE INDEX workflow_calls_by_child ON workflow_calls (child_id);

-- Those of the versions that new requests get.
CREATE VIEW current_workflow_calls AS
    SELECT calls.workflow_id, child_id FROM workflow_calls calls
    JOIN workflows ON (workflows.id, workflows.version) = (calls.workflow_id, calls.version)
    WHERE archived_at IS NULL;

CREATE TABLE run_children (
    run_id uuid PRIMARY KEY REFERENCES runs,
    parent_id uuid NOT NULL REFERENCES runs,
    -- One visit to the parent's step, and one attempt at that.
    visit text NOT NULL,
    ticket integer NOT NULL,
    -- The index of its item.
    place integer NOT NULL,
    UNIQUE (parent_id, ticket, place)
);
