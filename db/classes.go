package db

import "context"

// PublishedClasses lists, in order and each once, the classes of all sources.
func (r Reader) PublishedClasses(ctx context.Context) ([]string, error) {
	return selectAll[string](ctx, r, `SELECT DISTINCT class_name FROM published_classes ORDER BY class_name`)
}

// ClassesOf lists, in order, the classes of one source.
func (r Reader) ClassesOf(ctx context.Context, source string) ([]string, error) {
	return selectAll[string](ctx, r, `SELECT class_name FROM published_classes WHERE source = $1 ORDER BY class_name`,
		source)
}

// SaveClasses replaces the classes of one source.
func (t *Tx) SaveClasses(ctx context.Context, source string, classes []string) error {
	if err := t.run(ctx, `DELETE FROM published_classes WHERE source = $1`, source); err != nil {
		return err
	}
	return t.insert(ctx, "published_classes", []string{"source", "class_name"},
		rowsOf(classes, func(class string) []any { return []any{source, class} }))
}
