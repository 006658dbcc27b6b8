package client

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"
)

// A ResourceRef names one thing of an object's kind, such as document 42.
type ResourceRef struct {
	// Object is the code of an object that has resources.
	Object string `json:"object"`
	// ObjectType is "Page" when empty.
	ObjectType string `json:"objectType,omitempty"`
	// Key is the application's own id. It is case-sensitive, and never empty.
	Key string `json:"key"`
	// Organization is an id or code. When empty it is the caller's; for a parent it is the child's, and for
	// [ListOptions.Within] the checked user's.
	Organization string `json:"organizationId,omitempty"`
}

func (r ResourceRef) validate() error {
	return cmp.Or(validateKey(r.Key), validateTexts(r.Object, r.ObjectType, r.Organization))
}

// A ResourceInput is a resource as it is to be. What it leaves unset stays as it is.
type ResourceInput struct {
	ResourceRef
	// Name is for people to read. An empty one removes the name.
	Name *string
	// Parent is the resource, of any object, whose shares this one inherits.
	Parent *ResourceRef
	// NoParent moves a resource that has a parent to the top.
	NoParent bool
}

func (r ResourceInput) encode() (any, error) {
	input := struct {
		ResourceRef
		Name *string `json:"name,omitempty"`
		// A nil pointer in it is sent as null, which clears the parent.
		Parent any `json:"parent,omitempty"`
	}{ResourceRef: r.ResourceRef, Name: r.Name}
	err := r.validate()
	if r.Name != nil {
		err = cmp.Or(err, validateTexts(*r.Name))
	}
	if r.Parent != nil {
		if r.NoParent {
			return nil, errors.New("a resource takes at most one of Parent and NoParent")
		}
		err = cmp.Or(err, r.Parent.validate())
	}
	if r.Parent != nil || r.NoParent {
		input.Parent = r.Parent
	}
	return input, err
}

// PutResources creates, renames or moves up to 10,000 resources, given in any order: all of them or none.
// It is safe to repeat.
func (c Client) PutResources(ctx context.Context, resources ...ResourceInput) (err error) {
	if len(resources) == 0 {
		return nil
	}
	inputs := make([]any, len(resources))
	for i, resource := range resources {
		if inputs[i], err = resource.encode(); err != nil {
			return err
		}
	}
	return c.Do(ctx, `mutation($resources: [ResourceInput!]!) { putResources(resources: $resources) { id } }`,
		map[string]any{"resources": inputs}, nil)
}

// DeleteResource removes a resource with all below it and their shares, and returns how many resources that were.
// One that is already gone gives [CodeNotFound].
func (c Client) DeleteResource(ctx context.Context, resource ResourceRef) (int, error) {
	if err := resource.validate(); err != nil {
		return 0, err
	}
	var answer struct{ DeleteResource int }
	err := c.Do(ctx, `mutation($ref: ResourceRef!) { deleteResource(ref: $ref) }`,
		map[string]any{"ref": resource}, &answer)
	return answer.DeleteResource, err
}

// A Share gives a role on one resource, and on all below it, to users and groups of its organization.
type Share struct {
	Resource ResourceRef
	// Role is an id or code.
	Role string
	// Users are ids or codes, and Groups are ids or names.
	Users, Groups []string
	// ExpiresAt is zero for a share that does not end.
	ExpiresAt time.Time
}

// Share makes a share, or gives one that exists the new expiry. It is safe to repeat.
func (c Client) Share(ctx context.Context, share Share) error {
	return c.changeShare(ctx, `mutation($ref: ResourceRef!, $role: ID!, $users: [ID!], $groups: [ID!], $until: DateTime) {
  share(ref: $ref, roleId: $role, userIds: $users, groupIds: $groups, expiresAt: $until) { id }
}`, share)
}

// Unshare removes a share, whatever its expiry. Without a Role it removes every share that these users and groups
// have on the resource. Shares above the resource stay. It is safe to repeat.
func (c Client) Unshare(ctx context.Context, share Share) error {
	share.ExpiresAt = time.Time{}
	return c.changeShare(ctx, `mutation($ref: ResourceRef!, $role: ID, $users: [ID!], $groups: [ID!]) {
  unshare(ref: $ref, roleId: $role, userIds: $users, groupIds: $groups) { id }
}`, share)
}

func (c Client) changeShare(ctx context.Context, mutation string, share Share) error {
	names := slices.Concat([]string{share.Role}, share.Users, share.Groups)
	if err := cmp.Or(share.Resource.validate(), validateTexts(names...)); err != nil {
		return err
	}
	variables := map[string]any{
		"ref": share.Resource, "role": orNull(share.Role), "users": share.Users, "groups": share.Groups,
	}
	if !share.ExpiresAt.IsZero() {
		variables["until"] = share.ExpiresAt
	}
	return c.Do(ctx, mutation, variables, nil)
}

func orNull(text string) *string {
	if text == "" {
		return nil
	}
	return &text
}
