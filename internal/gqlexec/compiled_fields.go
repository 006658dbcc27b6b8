package gqlexec

import (
	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/rolegraph/rolegraph/graph/generated"
	"github.com/rolegraph/rolegraph/graph/model"
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
)

// The fields that a compiledQuery can answer. A field that needs the database does not belong here.
// The tests compare each with the generated code, and a field that is missing is merely slower.

var (
	asText     valueWriter[string] = (*compiledRun).text
	asBoolean  valueWriter[bool]   = (*compiledRun).boolean
	asID                           = marshalled(model.MarshalID)
	asInt                          = marshalled(graphql.MarshalInt)
	asOptional                     = marshalled(model.MarshalOptional)
	asDateTime                     = marshalled(model.MarshalDateTime)
)

func asTexts(r *compiledRun, texts []string) bool { return writeScalars(r, texts, asText) }

var compiledRoots = typeCompiler[generated.QueryResolver]{
	"can": leaf(func(r *compiledRun, field *ast.Field, q generated.QueryResolver) bool {
		in := r.arguments(field)
		user, permission, object := in.optional("user"), in.required("permission"), in.required("object")
		allowed, err := q.Can(r.op.ctx, user, permission, object,
			in.optional("objectType"), in.optional("owner"), in.optional("resource"))
		return !in.mistyped && err == nil && r.boolean(allowed)
	}),
	"canAll": leaf(func(r *compiledRun, field *ast.Field, q generated.QueryResolver) bool {
		items, isList := r.arguments(field).values["checks"].([]any)
		checks, pointers := make([]directory.Check, len(items)), make([]*directory.Check, len(items))
		for i, item := range items {
			fields, _ := item.(map[string]any)
			in := inputs{values: fields}
			checks[i], pointers[i] = directory.Check{User: in.optional("user"), Question: in.question()}, &checks[i]
			if in.mistyped {
				return false
			}
		}
		answers, err := q.CanAll(r.op.ctx, pointers)
		return isList && err == nil && writeScalars(r, answers, asBoolean)
	}),
	"resources": oneObject(compiledResourcePage, resolveResources),
	"revision": leaf(func(r *compiledRun, _ *ast.Field, q generated.QueryResolver) bool {
		revision, err := q.Revision(r.op.ctx)
		return err == nil && r.marshal(model.MarshalRevision(revision))
	}),
	"me": oneObject(compiledUser, func(r *compiledRun, _ *ast.Field, q generated.QueryResolver) (*access.User, bool) {
		user, err := q.Me(r.op.ctx)
		return user, err == nil
	}),
	"access": oneObject(compiledAccess,
		func(r *compiledRun, field *ast.Field, q generated.QueryResolver) (*directory.Access, bool) {
			in := r.arguments(field)
			found, err := q.Access(r.op.ctx, in.required("user"))
			return found, !in.mistyped && err == nil
		}),
}

var compiledUser = typeCompiler[*access.User]{
	"id":               scalar(asID, func(u *access.User) access.ID { return u.ID }),
	"version":          scalar(asInt, func(u *access.User) int { return u.Version }),
	"code":             scalar(asText, func(u *access.User) string { return u.Code }),
	"name":             scalar(asText, func(u *access.User) string { return u.Name }),
	"firstName":        scalar(asOptional, func(u *access.User) access.Optional { return u.FirstName }),
	"lastName":         scalar(asOptional, func(u *access.User) access.Optional { return u.LastName }),
	"email":            scalar(asOptional, func(u *access.User) access.Optional { return u.Email }),
	"locale":           scalar(asText, func(u *access.User) string { return u.Locale }),
	"timeZone":         scalar(asText, func(u *access.User) string { return u.TimeZone }),
	"desktopDarkTheme": scalar(asBoolean, func(u *access.User) bool { return u.DesktopDarkTheme }),
	"desktopMenuBar":   scalar(asBoolean, func(u *access.User) bool { return u.DesktopMenuBar }),
	"validTo":          scalar(asDateTime, func(u *access.User) access.Instant { return u.ValidTo }),
	"effectiveRoles": manyObjects(compiledRole,
		func(r *compiledRun, _ *ast.Field, user *access.User) ([]*access.Role, bool) {
			roles, err := r.resolvers().User().EffectiveRoles(r.op.ctx, user)
			return roles, err == nil
		}),
	"permissions": manyObjects(compiledAuthorization,
		func(r *compiledRun, field *ast.Field, user *access.User) ([]*access.Authorization, bool) {
			in := r.arguments(field)
			permissions, err := r.resolvers().User().Permissions(r.op.ctx, user,
				in.optional("objectType"), in.texts("objects"))
			return permissions, !in.mistyped && err == nil
		}),
}

var compiledAccess = typeCompiler[*directory.Access]{
	"userId":  scalar(asID, (*directory.Access).UserID),
	"code":    scalar(asText, (*directory.Access).Code),
	"enabled": scalar(asBoolean, (*directory.Access).Enabled),
	"effectiveRoles": manyObjects(compiledRole,
		func(_ *compiledRun, _ *ast.Field, of *directory.Access) ([]*access.Role, bool) {
			return of.EffectiveRoles(), true
		}),
	"permissions": manyObjects(compiledAuthorization,
		func(r *compiledRun, field *ast.Field, of *directory.Access) ([]*access.Authorization, bool) {
			in := r.arguments(field)
			permissions, err := r.resolvers().Access().Permissions(r.op.ctx, of,
				in.optional("objectType"), in.texts("objects"))
			return permissions, !in.mistyped && err == nil
		}),
}

var compiledRole = typeCompiler[*access.Role]{
	"id":          scalar(asID, func(r *access.Role) access.ID { return r.ID }),
	"code":        scalar(asText, func(r *access.Role) string { return r.Code }),
	"description": scalar(asText, func(r *access.Role) string { return r.Description }),
}

var compiledAuthorization = typeCompiler[*access.Authorization]{
	"object": oneObject(compiledObject,
		func(_ *compiledRun, _ *ast.Field, a *access.Authorization) (*access.Object, bool) {
			return a.Object, true
		}),
	"read":       scalar(asBoolean, func(a *access.Authorization) bool { return a.Read }),
	"write":      scalar(asBoolean, func(a *access.Authorization) bool { return a.Write }),
	"create":     scalar(asBoolean, func(a *access.Authorization) bool { return a.Create }),
	"delete":     scalar(asBoolean, func(a *access.Authorization) bool { return a.Delete }),
	"administer": scalar(asBoolean, func(a *access.Authorization) bool { return a.Administer }),
	"actions":    scalar(asTexts, (*access.Authorization).ActionKeys),
}

var compiledObject = typeCompiler[*access.Object]{
	"id":          scalar(asID, func(o *access.Object) access.ID { return o.ID }),
	"code":        scalar(asText, func(o *access.Object) string { return o.Code }),
	"description": scalar(asText, func(o *access.Object) string { return o.Description }),
	"className":   scalar(asOptional, func(o *access.Object) access.Optional { return o.ClassName }),
	"objectKey":   scalar(asOptional, func(o *access.Object) access.Optional { return o.ObjectKey }),
	"path": leaf(func(r *compiledRun, _ *ast.Field, o *access.Object) bool {
		path, err := r.resolvers().AclObject().Path(r.op.ctx, o)
		return err == nil && asTexts(r, path)
	}),
}
