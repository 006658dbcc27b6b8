-- +goose Up

-- From this version on, the history can hold records of the kinds Resource, UserShare and GroupShare.

ALTER TABLE roles ADD COLUMN own_records_only BOOLEAN NOT NULL DEFAULT FALSE;
ALTER TABLE objects ADD COLUMN has_resources BOOLEAN NOT NULL DEFAULT FALSE;
ALTER TABLE objects ADD COLUMN creator_role_id TEXT REFERENCES roles DEFERRABLE INITIALLY DEFERRED;
CREATE INDEX objects_by_creator_role ON objects (creator_role_id) WHERE creator_role_id IS NOT NULL;

-- This key is the application's own id, and is not folded.
CREATE TABLE acl_resources (
    id              TEXT PRIMARY KEY,
    version         BIGINT NOT NULL DEFAULT 1,
    built_in        BOOLEAN NOT NULL,
    organization_id TEXT NOT NULL REFERENCES organizations DEFERRABLE INITIALLY DEFERRED,
    object_id       TEXT NOT NULL REFERENCES objects DEFERRABLE INITIALLY DEFERRED,
    key             TEXT NOT NULL,
    name            TEXT NOT NULL,
    parent_id       TEXT REFERENCES acl_resources DEFERRABLE INITIALLY DEFERRED
);
CREATE UNIQUE INDEX acl_resources_by_key ON acl_resources (organization_id, object_id, key);
CREATE INDEX acl_resources_by_object ON acl_resources (object_id);
CREATE INDEX acl_resources_by_parent ON acl_resources (parent_id);

CREATE TABLE user_shares (
    user_id     TEXT NOT NULL REFERENCES users DEFERRABLE INITIALLY DEFERRED,
    resource_id TEXT NOT NULL REFERENCES acl_resources DEFERRABLE INITIALLY DEFERRED,
    role_id     TEXT NOT NULL REFERENCES roles DEFERRABLE INITIALLY DEFERRED,
    expires_at  BIGINT,
    PRIMARY KEY (user_id, resource_id, role_id)
) WITHOUT ROWID;
CREATE INDEX user_shares_by_resource ON user_shares (resource_id);
CREATE INDEX user_shares_by_role ON user_shares (role_id);

CREATE TABLE group_shares (
    group_id    TEXT NOT NULL REFERENCES user_groups DEFERRABLE INITIALLY DEFERRED,
    resource_id TEXT NOT NULL REFERENCES acl_resources DEFERRABLE INITIALLY DEFERRED,
    role_id     TEXT NOT NULL REFERENCES roles DEFERRABLE INITIALLY DEFERRED,
    expires_at  BIGINT,
    PRIMARY KEY (group_id, resource_id, role_id)
) WITHOUT ROWID;
CREATE INDEX group_shares_by_resource ON group_shares (resource_id);
CREATE INDEX group_shares_by_role ON group_shares (role_id);
