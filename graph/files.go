package graph

import (
	"cmp"
	"context"
	"encoding/base64"

	"github.com/rolegraph/rolegraph/graph/model"
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/exchange"
	"github.com/rolegraph/rolegraph/internal/gqlexec"
)

func (q query) ExportFiles(ctx context.Context) ([]*model.File, error) {
	files, err := exchange.Export(ctx, q.service.Directory, gqlexec.OperationOf(ctx).Caller)
	if err != nil {
		return nil, err
	}
	result := make([]*model.File, len(files))
	for i, file := range files {
		result[i] = &model.File{Name: file.Name, Content: string(file.Content)}
	}
	return result, nil
}

func (q query) ExportWorkbook(ctx context.Context) (*model.Workbook, error) {
	file, err := exchange.ExportWorkbook(ctx, q.service.Directory, gqlexec.OperationOf(ctx).Caller)
	if err != nil {
		return nil, err
	}
	return &model.Workbook{Name: file.Name, ContentBase64: base64.StdEncoding.EncodeToString(file.Content)}, nil
}

func (query) ImportTables(context.Context) (tables []*model.ImportTable, err error) {
	for _, table := range exchange.Tables() {
		tables = append(tables, new(model.ImportTable(table)))
	}
	return tables, nil
}

var matrixDirections = map[model.MatrixDirection]exchange.Direction{
	model.MatrixDirectionRolesAcross: exchange.RolesAcross, model.MatrixDirectionRolesDown: exchange.RolesDown,
	model.MatrixDirectionUsersDown: exchange.UsersDown, model.MatrixDirectionUsersAcross: exchange.UsersAcross,
}

func (m mutation) ImportFiles(
	ctx context.Context, inputs []*model.FileInput, createMissing *bool, columns []*model.ColumnInput,
	matrix *model.MatrixDirection, dryRun *bool,
) (*model.ImportReport, error) {
	choices, err := columnChoices(columns)
	if err != nil {
		return nil, err
	}
	files := make([]exchange.File, len(inputs))
	for i, input := range inputs {
		if err := access.CheckText("name", input.Name, access.MaxKeyLength); err != nil {
			return nil, err
		}
		content, err := base64.StdEncoding.DecodeString(input.ContentBase64)
		if err != nil {
			return nil, access.Invalid("contentBase64",
				"The content of %q is not standard Base64. Encode the file's bytes, with no data: prefix.", input.Name)
		}
		files[i] = exchange.File{Name: input.Name, Content: content}
	}
	op := gqlexec.OperationOf(ctx)
	report, err := exchange.Import(ctx, m.service.Directory, op.Caller, files, exchange.Options{
		Operation: "importFiles", CreateMissing: orZero(createMissing), DryRun: orZero(dryRun),
		Columns: choices, Matrix: matrixDirections[orZero(matrix)],
	})
	if err != nil {
		return nil, err
	}
	if op.IsAtomic() && !orZero(dryRun) && len(report.Errors) > 0 {
		return nil, access.Invalid("files",
			"The files have errors, which importFiles lists in a request of its own. The first: %s",
			report.Errors[0])
	}
	op.SetView(report.View)
	op.NoteSaved(ctx, report.Applied)
	return &model.ImportReport{
		Applied: report.Applied, Created: report.Created, Updated: report.Updated, Unchanged: report.Unchanged,
		Errors: importProblems(report.Errors), Warnings: importProblems(report.Warnings),
		Sheets: importSheets(report.Sheets), Impact: report.Impact,
	}, nil
}

const maxColumnChoices = 1000

func columnChoices(inputs []*model.ColumnInput) ([]exchange.ColumnChoice, error) {
	if len(inputs) > maxColumnChoices {
		return nil, access.Invalid("columns", "There are %d columns; the most is %d.", len(inputs), maxColumnChoices)
	}
	choices := make([]exchange.ColumnChoice, len(inputs))
	for i, input := range inputs {
		choice := exchange.ColumnChoice{File: given(input.File), Heading: input.Heading, Column: given(input.Column)}
		if err := cmp.Or(
			access.CheckText("file", choice.File, access.MaxTextLength),
			access.CheckText("heading", choice.Heading, access.MaxKeyLength),
			access.CheckText("column", choice.Column, access.MaxKeyLength),
		); err != nil {
			return nil, err
		}
		choices[i] = choice
	}
	return choices, nil
}

func importSheets(sheets []exchange.Sheet) []*model.ImportSheet {
	result := make([]*model.ImportSheet, len(sheets))
	for i, sheet := range sheets {
		result[i] = &model.ImportSheet{
			File: sheet.File, Table: nullIfZero(sheet.Table), IsMatrix: sheet.IsMatrix, Note: nullIfZero(sheet.Note),
		}
		for _, heading := range sheet.Headings {
			result[i].Headings = append(result[i].Headings,
				&model.ImportHeading{Text: heading.Text, Column: nullIfZero(heading.Column)})
		}
	}
	return result
}

func importProblems(problems []exchange.Problem) []*model.ImportProblem {
	result := make([]*model.ImportProblem, len(problems))
	for i, problem := range problems {
		result[i] = &model.ImportProblem{
			File: problem.File, Row: nullIfZero(problem.Row),
			Column: nullIfZero(problem.Column), Message: problem.Message,
		}
	}
	return result
}

func nullIfZero[T comparable](value T) *T {
	var zero T
	if value == zero {
		return nil
	}
	return &value
}
