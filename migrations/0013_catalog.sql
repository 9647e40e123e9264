-- Lets the catalog find the few workflows that need a permission of their submitter, without reading every definition.
ALTER TABLE workflow_versions
    ADD creates_people boolean NOT NULL GENERATED ALWAYS AS (definition @> '{"steps": [{"type": "user_create"}]}') STORED;
