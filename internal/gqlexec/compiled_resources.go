package gqlexec

import (
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/rolegraph/rolegraph/graph/generated"
	"github.com/rolegraph/rolegraph/graph/model"
	"github.com/rolegraph/rolegraph/internal/access"
)

// The fields of a page of resources that a compiledQuery can answer. totalCount is not among them: it waits for a core,
// and would be counted twice if the generated code took over.

func resolveResources(r *compiledRun, field *ast.Field, q generated.QueryResolver) (*model.ResourceConnection, bool) {
	in := r.arguments(field)
	page, err := q.Resources(r.op.ctx, in.required("object"), in.optional("objectType"), in.optional("permission"),
		in.optional("user"), in.resourceRef("within"), in.number("first"), in.optional("after"))
	return page, !in.mistyped && err == nil
}

var compiledResourcePage = typeCompiler[*model.ResourceConnection]{
	"nodes": manyObjects(compiledResource,
		func(r *compiledRun, _ *ast.Field, page *model.ResourceConnection) ([]*access.Resource, bool) {
			nodes, err := page.Nodes(r.op.ctx)
			return nodes, err == nil
		}),
	"pageInfo": oneObject(compiledPageInfo,
		func(r *compiledRun, _ *ast.Field, page *model.ResourceConnection) (*model.PageInfo, bool) {
			info, err := page.PageInfo(r.op.ctx)
			return info, err == nil
		}),
}

var compiledResource = typeCompiler[*access.Resource]{
	"id":   scalar(asID, func(r *access.Resource) access.ID { return r.ID }),
	"key":  scalar(asText, func(r *access.Resource) string { return r.ResourceKey }),
	"name": scalar(asOptional, func(r *access.Resource) access.Optional { return r.Name }),
	"object": leaf(func(r *compiledRun, _ *ast.Field, resource *access.Resource) bool {
		code, err := r.resolvers().Resource().Object(r.op.ctx, resource)
		return err == nil && r.text(code)
	}),
}

var compiledPageInfo = typeCompiler[*model.PageInfo]{
	"hasNextPage":     scalar(asBoolean, func(p *model.PageInfo) bool { return p.HasNextPage }),
	"hasPreviousPage": scalar(asBoolean, func(p *model.PageInfo) bool { return p.HasPreviousPage }),
	"startCursor":     scalar(asOptional, func(p *model.PageInfo) access.Optional { return p.StartCursor }),
	"endCursor":       scalar(asOptional, func(p *model.PageInfo) access.Optional { return p.EndCursor }),
}
