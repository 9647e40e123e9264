-- Forms, apps and agents. This is what their editors see; what people may do is in workflow_access.
CREATE TABLE entry_points (
    id uuid PRIMARY KEY,
    kind text NOT NULL CHECK (kind IN ('form', 'app', 'agent')),
    organization_id uuid REFERENCES organizations,
    name text NOT NULL,
    description text,
    -- Empty: everyone who is signed in.
    role_ids uuid[] NOT NULL,
    workflow_id uuid REFERENCES workflows CHECK ((workflow_id IS NOT NULL) = (kind = 'form')),
    presets jsonb NOT NULL,
    slug text CONSTRAINT entry_points_slug UNIQUE CHECK ((slug IS NOT NULL) = (kind = 'app')),
    instructions text,
    published_at timestamptz,
    unpublished_changes boolean NOT NULL
);

ALTER TABLE api_tokens ADD COLUMN agent_id uuid REFERENCES entry_points ON DELETE CASCADE;

CREATE TABLE app_workflows (
    entry_id uuid NOT NULL REFERENCES entry_points ON DELETE CASCADE,
    workflow_id uuid NOT NULL REFERENCES workflows,
    added_by uuid NOT NULL REFERENCES users,
    added_at timestamptz NOT NULL,
    PRIMARY KEY (entry_id, workflow_id)
);

CREATE TABLE agent_workflows (
    entry_id uuid NOT NULL REFERENCES entry_points ON DELETE CASCADE,
    workflow_id uuid NOT NULL REFERENCES workflows,
    added_by uuid NOT NULL REFERENCES users,
    added_at timestamptz NOT NULL,
    -- Chosen once, because assistants remember it.
    tool_name text NOT NULL,
    PRIMARY KEY (entry_id, workflow_id)
);

-- The keys into the allowlist are deferred, so that deleting an app can take everything with it in any order.
CREATE TABLE app_pages (
    id uuid PRIMARY KEY,
    app_id uuid NOT NULL REFERENCES entry_points ON DELETE CASCADE,
    name text NOT NULL,
    slug text NOT NULL,
    position integer NOT NULL,
    launch_workflow_id uuid,
    CONSTRAINT app_pages_slug UNIQUE (app_id, slug),
    FOREIGN KEY (app_id, launch_workflow_id) REFERENCES app_workflows DEFERRABLE INITIALLY DEFERRED
);

-- A page with no rows here may use all of its app's.
CREATE TABLE app_page_workflows (
    page_id uuid NOT NULL REFERENCES app_pages ON DELETE CASCADE,
    app_id uuid NOT NULL,
    workflow_id uuid NOT NULL,
    added_by uuid NOT NULL REFERENCES users,
    added_at timestamptz NOT NULL,
    PRIMARY KEY (page_id, workflow_id),
    FOREIGN KEY (app_id, workflow_id) REFERENCES app_workflows DEFERRABLE INITIALLY DEFERRED
);

CREATE TABLE app_components (
    id uuid PRIMARY KEY,
    page_id uuid NOT NULL REFERENCES app_pages ON DELETE CASCADE,
    app_id uuid NOT NULL,
    position integer NOT NULL,
    kind text NOT NULL CHECK (kind IN ('markdown', 'request_form', 'launch_button', 'request_table', 'inbox')),
    title text,
    markdown text,
    workflow_id uuid,
    FOREIGN KEY (app_id, workflow_id) REFERENCES app_workflows DEFERRABLE INITIALLY DEFERRED
);
CREATE INDEX app_components_by_page ON app_components (page_id, position);

CREATE TABLE published_pages (
    id uuid PRIMARY KEY,
    app_id uuid NOT NULL REFERENCES entry_points ON DELETE CASCADE,
    -- As page_records had it.
    page jsonb NOT NULL
);
CREATE INDEX published_pages_by_app ON published_pages (app_id);

-- Written from the allowlists at publishing, and all that a submission reads.
CREATE TABLE workflow_access (
    entry_id uuid NOT NULL REFERENCES entry_points ON DELETE CASCADE,
    -- For a form or an agent, its own id again.
    page_id uuid NOT NULL,
    workflow_id uuid NOT NULL REFERENCES workflows,
    kind text NOT NULL,
    organization_id uuid,
    role_ids uuid[] NOT NULL,
    presets jsonb NOT NULL,
    -- Whether the published page refers to it.
    shown boolean NOT NULL,
    PRIMARY KEY (entry_id, page_id, workflow_id)
);

CREATE FUNCTION is_let_in(person uuid, role_ids uuid[]) RETURNS boolean LANGUAGE sql STABLE
RETURN role_ids = '{}' OR EXISTS (SELECT FROM user_roles WHERE user_id = person AND role_id = ANY(role_ids));

-- Everything that refers to a workflow. `is_listing` is true for a mere place on an app's or an agent's allowlist.
CREATE VIEW workflow_references AS
    SELECT workflow_id, id AS entry_id, NULL::uuid AS page_id, false AS is_listing FROM entry_points WHERE kind = 'form'
    UNION ALL SELECT workflow_id, entry_id, NULL, true FROM app_workflows
    UNION ALL SELECT workflow_id, entry_id, NULL, true FROM agent_workflows
    UNION ALL SELECT workflow_id, app_id, page_id, true FROM app_page_workflows
    UNION ALL SELECT launch_workflow_id, app_id, id, false FROM app_pages WHERE launch_workflow_id IS NOT NULL
    UNION ALL SELECT workflow_id, app_id, page_id, false FROM app_components WHERE workflow_id IS NOT NULL
    UNION ALL SELECT workflow_id, entry_id, page_id, false FROM workflow_access WHERE shown;

-- The JSON columns below have the shapes of the server's Allowlist, EntryPoint and AppPage.
CREATE VIEW allowlists AS
    SELECT owner_id, jsonb_build_object(
        'allowedWorkflowIds', jsonb_agg(workflow_id ORDER BY lower(name), workflow_id),
        'allowedWorkflows', jsonb_agg(jsonb_build_object(
            'id', workflow_id, 'name', name, 'addedBy', added_by, 'addedByName', display_name, 'addedAt', added_at,
            'toolName', tool_name
        ) ORDER BY lower(name), workflow_id)
    ) AS allowlist
    FROM (
        TABLE agent_workflows UNION ALL SELECT *, NULL FROM app_workflows
        UNION ALL SELECT page_id, workflow_id, added_by, added_at, NULL FROM app_page_workflows
    ) listed (owner_id)
    JOIN workflows ON workflows.id = workflow_id JOIN users ON users.id = added_by
    GROUP BY owner_id;

CREATE VIEW entry_records AS
    SELECT entry_points.*, jsonb_build_object(
        'id', id, 'type', kind, 'organizationId', organization_id, 'name', name, 'description', description,
        'roles', ARRAY(SELECT name FROM roles WHERE id = ANY(role_ids) ORDER BY name),
        'workflowId', workflow_id, 'presets', presets, 'slug', slug, 'instructions', instructions,
        'publishedAt', published_at, 'unpublishedChanges', unpublished_changes
    ) || coalesce((SELECT allowlist FROM allowlists WHERE owner_id = id), '{}') AS entry
    FROM entry_points;

CREATE VIEW page_records AS
    SELECT id, app_id, position, jsonb_build_object(
        'id', id, 'applicationId', app_id, 'name', name, 'slug', slug, 'position', position,
        'launchWorkflowId', launch_workflow_id,
        'components', ARRAY(
            SELECT jsonb_build_object('id', id, 'type', kind, 'title', title, 'markdown', markdown, 'workflowId', workflow_id)
            FROM app_components WHERE page_id = app_pages.id ORDER BY position
        )
    ) || coalesce((SELECT allowlist FROM allowlists WHERE owner_id = id), '{}') AS page
    FROM app_pages;
