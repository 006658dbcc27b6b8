package access

import (
	"reflect"
	"slices"
	"strings"
)

// account is a User packed for a directory of millions: one allocation, and one pointer for the collector to follow.
type account struct {
	// texts joins the user's texts with NUL, which none of them may hold.
	texts     string
	createdAt Instant
	status    AccountStatus

	organization, userType slot
	version                int32

	builtIn, technical bool
	// flags holds the other booleans, which no decision reads.
	flags uint16
}

// userTexts and userFlags locate the fields of a User that are packed by their type alone, so a new one needs no code
// here. The first text is the code.
var userTexts, userFlags = func() (texts, flags [][]int) {
	storedSeparately := []string{"ID", "Version", "BuiltIn", "OrganizationID", "UserTypeID", "CreatedAt", "Technical"}
	for _, field := range reflect.VisibleFields(reflect.TypeFor[User]()) {
		_, inStatus := reflect.TypeFor[AccountStatus]().FieldByName(field.Name)
		switch kind := field.Type.Kind(); {
		case field.Anonymous || inStatus || slices.Contains(storedSeparately, field.Name):
		case kind == reflect.String:
			texts = append(texts, field.Index)
		case kind == reflect.Bool && len(flags) < 16:
			flags = append(flags, field.Index)
		default:
			panic("access: account has no place for User." + field.Name)
		}
	}
	return texts, flags
}()

func pack(u *User, organization, userType slot) account {
	packed := account{
		createdAt: u.CreatedAt, status: u.AccountStatus, organization: organization, userType: userType,
		version: int32(u.Version), builtIn: u.BuiltIn, technical: u.Technical,
	}
	fields, texts := reflect.ValueOf(u).Elem(), make([]string, 0, 16)
	for _, index := range userTexts {
		texts = append(texts, fields.FieldByIndex(index).String())
	}
	packed.texts = strings.Join(texts, "\x00")
	for bit, index := range userFlags {
		if fields.FieldByIndex(index).Bool() {
			packed.flags |= 1 << bit
		}
	}
	return packed
}

func (a *account) code() string { return a.texts[:strings.IndexByte(a.texts, 0)] }

func (m *Model) unpack(s slot) *User {
	if s == 0 {
		return nil
	}
	stored := m.users.rows.peek(s)
	a := &stored.value
	u := &User{
		Header:         Header{ID: stored.id, Version: int(a.version), BuiltIn: a.builtIn},
		OrganizationID: m.organizations.id(a.organization), UserTypeID: m.userTypes.id(a.userType),
		CreatedAt: a.createdAt, Technical: a.technical, AccountStatus: a.status,
	}
	fields, rest := reflect.ValueOf(u).Elem(), a.texts
	for _, index := range userTexts {
		var text string
		text, rest, _ = strings.Cut(rest, "\x00")
		if text != "" {
			fields.FieldByIndex(index).SetString(text)
		}
	}
	for bit, index := range userFlags {
		if a.flags&(1<<bit) != 0 {
			fields.FieldByIndex(index).SetBool(true)
		}
	}
	return u
}
