package directory

import (
	"cmp"
	"slices"

	"github.com/google/uuid"

	"github.com/rolegraph/rolegraph/internal/access"
)

const (
	// builtInSource publishes the pages that guard the API.
	builtInSource       = "rolegraph"
	maxPublishedClasses = 100_000
)

func builtInClass(page string) string { return builtInSource + "." + page }

// PublishClasses replaces the classes that one application contains, and returns their number.
func (tx *Tx) PublishClasses(source string, classes []string) (int, error) {
	if err := tx.mayPublish(); err != nil {
		return 0, err
	}
	if len(classes) > maxPublishedClasses {
		return 0, access.Errorf(access.LimitExceeded, "A source has at most %d classes.",
			maxPublishedClasses).In("classNames")
	}
	var c cleaner
	c.key("source", &source, "")
	classes = slices.Clone(classes)
	for i := range classes {
		c.key("classNames", &classes[i], "")
	}
	if c.err != nil {
		return 0, c.err
	}
	key := access.Fold(source)
	if key == builtInSource {
		return 0, access.Invalid("source", "The source %s is built in. Name the source after your application.",
			builtInSource)
	}
	slices.Sort(classes)
	classes = slices.Compact(classes)
	stored, err := tx.sql.ClassesOf(tx.ctx, key)
	if err != nil || slices.Equal(stored, classes) {
		return len(classes), err
	}
	tx.record(access.ClassesPublished, access.ID(uuid.NewSHA1(uuid.NameSpaceURL, []byte(key))),
		source, len(classes), len(stored))
	return len(classes), tx.sql.SaveClasses(tx.ctx, key, classes)
}

// publishedFor lists the classes that objects of a type can stand for.
func (tx *Tx) publishedFor(objectType *access.ObjectType) ([]string, error) {
	classes, err := tx.sql.PublishedClasses(tx.ctx)
	if objectType.BuiltIn {
		for _, page := range access.APIPages {
			classes = append(classes, builtInClass(page))
		}
	}
	return classes, err
}

func (tx *Tx) mayFindObjects() error {
	return cmp.Or(tx.view.Need(access.ObjectTypePage, access.Administer),
		tx.view.NeedGlobal("import or validate objects, which all organizations share"))
}

// ImportObjects creates an object for each published class under the type's package that has none,
// and returns the new ones.
func (tx *Tx) ImportObjects(objectTypeID access.ID) (created []*access.Object, err error) {
	if err := tx.mayFindObjects(); err != nil {
		return nil, err
	}
	objectType, err := find[*access.ObjectType](tx, "objectTypeId", objectTypeID)
	if err != nil {
		return nil, err
	}
	classes, err := tx.publishedFor(objectType)
	if err != nil {
		return nil, err
	}
	m, byClass := tx.Model(), map[string]*access.Object{}
	for _, object := range objectsOf(m, objectTypeID) {
		// A tenant's own object does not stand for the application's class.
		if object.OrganizationID.IsZero() {
			byClass[string(object.ClassName)] = object
		}
	}
	operator := m.RoleByCode(access.ID{}, access.OperatorRole)
	for _, class := range classes {
		if !access.InPackage(class, string(objectType.PackageName)) {
			continue
		}
		object := byClass[class]
		if object == nil {
			object = tx.addObjectFor(objectType, class)
			byClass[class], created = object, append(created, object)
		}
		if m.Link(access.KindEntry, operator.ID, object.ID) == nil {
			tx.join(access.KindEntry, operator.ID, object.ID, access.AllFlags)
		}
	}
	return created, nil
}

func (tx *Tx) addObjectFor(objectType *access.ObjectType, class string) *access.Object {
	isTaken := func(code string) bool { return tx.keyIsTaken(&access.Object{ObjectTypeID: objectType.ID, Code: code}) }
	simple, err := access.CleanKey("code", access.SimpleName(class))
	if err != nil {
		simple = class
	}
	code := simple
	if isTaken(code) {
		code = freeKey(class, "_", isTaken)
	}
	return add(tx, &access.Object{
		ObjectTypeID: objectType.ID, Code: code, ClassName: access.Optional(class), Status: access.StatusDraft,
		Description: access.Shorten(simple, access.MaxObjectDescriptionLength),
	})
}

// ValidateObjects sets the status of a type's objects, or of all for the zero type, and returns the invalid ones.
func (tx *Tx) ValidateObjects(objectTypeID access.ID) (invalid []*access.Object, err error) {
	if err := tx.mayFindObjects(); err != nil {
		return nil, err
	}
	if !objectTypeID.IsZero() {
		if _, err := find[*access.ObjectType](tx, "objectTypeId", objectTypeID); err != nil {
			return nil, err
		}
	}
	m := tx.Model()
	classes, err := tx.publishedFor(m.ObjectTypeByName(access.PageType))
	if err != nil {
		return nil, err
	}
	published := setOf(classes)
	for _, object := range objectsOf(m, objectTypeID) {
		status := access.StatusValid
		if object.ClassName != "" && !published[string(object.ClassName)] {
			status = access.StatusInvalid
		} else if access.Any(m.LinksTo(access.KindEntry, object.ID)) {
			status = access.StatusActive
		}
		tx.replace(object, edited(object, func(o *access.Object) { o.Status = status }))
		if status == access.StatusInvalid {
			invalid = append(invalid, m.Object(object.ID))
		}
	}
	return invalid, nil
}
