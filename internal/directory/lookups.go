package directory

import (
	"context"
	"slices"

	"github.com/rolegraph/rolegraph/db"
	"github.com/rolegraph/rolegraph/internal/access"
)

// LookUp lists the entities of the caller's scope that have a value, without reading the others.
func (v *View) LookUp(ctx context.Context, by db.Lookup, value string) ([]access.ID, error) {
	if err := v.Need(PageOf(by.Kind), access.Read); err != nil {
		return nil, err
	}
	// Nothing has a value that could not be stored, and PostgreSQL fails on a NUL.
	if storable := access.CheckText("value", value, access.MaxTextLength) == nil; !storable {
		return nil, nil
	}
	ids, err := by.IDs(ctx, v.Tables(), value)
	return slices.DeleteFunc(ids, func(id access.ID) bool {
		entity := v.Model().Entity(by.Kind, id)
		return entity == nil || !v.Covers(entity.Owner())
	}), err
}
