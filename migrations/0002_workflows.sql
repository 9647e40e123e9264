CREATE TABLE workflows (
    id uuid PRIMARY KEY,
    organization_id uuid REFERENCES organizations,
    -- Of the draft.
    name text NOT NULL,
    draft jsonb NOT NULL,
    owner_group text GENERATED ALWAYS AS (draft->>'ownerGroup') STORED,
    revision integer NOT NULL DEFAULT 1,
    -- The latest published version; 0 before the first.
    version integer NOT NULL DEFAULT 0,
    -- Of that version. They are here because they govern every run, old ones too.
    allowed_group_id uuid REFERENCES groups,
    viewers_group_id uuid REFERENCES groups,
    availability text NOT NULL DEFAULT 'enabled' CHECK (availability IN ('enabled', 'no_new_submissions', 'disabled')),
    archived_at timestamptz,
    created_at timestamptz NOT NULL,
    updated_at timestamptz NOT NULL
);
CREATE UNIQUE INDEX workflows_name
    ON workflows (coalesce(organization_id, '00000000-0000-0000-0000-000000000000'), lower(name))
    WHERE archived_at IS NULL;

CREATE TABLE workflow_versions (
    workflow_id uuid NOT NULL REFERENCES workflows ON DELETE CASCADE,
    version integer NOT NULL,
    definition jsonb NOT NULL,
    -- What lists need, without reading the definition.
    name text NOT NULL,
    description text,
    category text NOT NULL,
    open_to_others boolean NOT NULL,
    owner_group text GENERATED ALWAYS AS (definition->>'ownerGroup') STORED,
    sends_email boolean NOT NULL GENERATED ALWAYS AS (definition->'sendEmail' = 'true') STORED,
    -- A definition has `inCatalog` only when it is false.
    in_catalog boolean NOT NULL GENERATED ALWAYS AS (NOT definition ?| '{triggers, inCatalog}') STORED,
    -- Steps act with this person's rights.
    published_by uuid NOT NULL REFERENCES users,
    published_at timestamptz NOT NULL,
    PRIMARY KEY (workflow_id, version)
);

-- The triggers of each workflow's latest version, as the events that match them.
CREATE TABLE workflow_triggers (
    workflow_id uuid NOT NULL REFERENCES workflows ON DELETE CASCADE,
    event_type text NOT NULL,
    group_id uuid REFERENCES groups ON DELETE CASCADE,
    fields text[] NOT NULL
);
CREATE INDEX workflow_triggers_by_event ON workflow_triggers (event_type);

CREATE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE EXCEPTION '% is not allowed on %', TG_OP, TG_TABLE_NAME;
END $$;

CREATE TRIGGER immutable BEFORE UPDATE ON workflow_versions EXECUTE FUNCTION refuse_change();
