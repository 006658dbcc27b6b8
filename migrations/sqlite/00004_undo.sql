-- +goose Up

-- From this version on, the history can hold events of the kind Erasure.

-- The revisions that this one undid, as a JSON array. It is empty if this one did anything else.
ALTER TABLE revisions ADD COLUMN reverts TEXT NOT NULL DEFAULT '[]';

-- The summary without case and accents, or empty when it is ASCII. NULL has the server compute it when it opens the database.
ALTER TABLE changes ADD COLUMN search TEXT DEFAULT '';
UPDATE changes SET search = NULL WHERE length(summary) <> length(CAST(summary AS BLOB));
CREATE INDEX changes_to_renew ON changes (revision, position) WHERE search IS NULL;
