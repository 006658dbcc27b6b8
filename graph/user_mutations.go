package graph

import (
	"cmp"
	"context"

	"github.com/99designs/gqlgen/graphql"

	"github.com/rolegraph/rolegraph/graph/model"
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/history"
)

func (m mutation) CreateUser(ctx context.Context, input model.CreateUserInput) (*access.User, error) {
	setPassword, err := m.passwordStep(ctx, input.Password.Value())
	if err != nil {
		return nil, err
	}
	return create(ctx, m, func(tx *directory.Tx) (*access.User, error) {
		user, err := tx.CreateUser(newUser(tx, input))
		if err != nil {
			return nil, err
		}
		if err := saving(directory.UserRoles, input.RoleIds.Value(), nil)(tx, user.ID); err != nil {
			return nil, err
		}
		if err := saving(directory.UserGroups, input.GroupIds.Value(), nil)(tx, user.ID); err != nil {
			return nil, err
		}
		tx.PromoteIfFirst(user.ID)
		return user, setPassword(tx, user.ID)
	})
}

func newUser(tx *directory.Tx, input model.CreateUserInput) access.User {
	user := tx.NewUser()
	user.Code, user.Name = input.Code, input.Name
	patchText(&user.FirstName, input.FirstName)
	patchText(&user.LastName, input.LastName)
	patchText(&user.Email, input.Email)
	patchText(&user.Description, input.Description)
	patchText(&user.ContactDataID, input.ContactDataID)
	patchText(&user.DefaultNodeID, input.DefaultNodeID)
	patchText(&user.DefaultDataArea, input.DefaultDataArea)
	fill(&user.UserTypeID, resolved(tx.Keys(), access.KindUserType, input.UserTypeID))
	fill(&user.OrganizationID, resolved(tx.Keys(), access.KindOrganization, input.OrganizationID))
	fill(&user.Technical, input.Technical)
	fill(&user.Locale, input.Locale)
	fill(&user.TimeZone, input.TimeZone)
	fill(&user.AccountLocked, input.AccountLocked)
	fill(&user.Active, input.Active)
	fill(&user.Validated, input.Validated)
	fill(&user.ValidFrom, input.ValidFrom)
	fill(&user.ValidTo, input.ValidTo)
	fill(&user.AllowMultiLogin, input.AllowMultiLogin)
	return user
}

func (m mutation) UpdateUser(
	ctx context.Context, ref access.Ref, input model.UpdateUserInput, expectedVersion *int,
) (*access.User, error) {
	if input.Password.IsSet() && input.Password.Value() == nil {
		return nil, access.Invalid("password",
			"A password cannot be cleared. Leave it out to keep it, or lock the account.")
	}
	setPassword, err := m.passwordStep(ctx, input.Password.Value())
	if err != nil {
		return nil, err
	}
	return update[*access.User](ctx, m, ref, expectedVersion, func(tx *directory.Tx, id access.ID) error {
		var n nulls
		err := tx.UpdateUser(id, func(user *access.User) { editUser(&n, tx.Keys(), user, input) })
		if err := cmp.Or(n.err, err); err != nil {
			return err
		}
		tx.PromoteIfFirst(id)
		return setPassword(tx, id)
	})
}

func editUser(n *nulls, keys *directory.Keys, user *access.User, input model.UpdateUserInput) {
	replace(n, "code", &user.Code, input.Code)
	replace(n, "name", &user.Name, input.Name)
	patchText(&user.FirstName, input.FirstName)
	patchText(&user.LastName, input.LastName)
	patchText(&user.Email, input.Email)
	patchText(&user.Description, input.Description)
	patchText(&user.ContactDataID, input.ContactDataID)
	patchText(&user.DefaultNodeID, input.DefaultNodeID)
	patchText(&user.DefaultDataArea, input.DefaultDataArea)
	replace(n, "userTypeId", &user.UserTypeID, resolved(keys, access.KindUserType, input.UserTypeID))
	replace(n, "organizationId", &user.OrganizationID, resolved(keys, access.KindOrganization, input.OrganizationID))
	replace(n, "accountLocked", &user.AccountLocked, input.AccountLocked)
	replace(n, "active", &user.Active, input.Active)
	replace(n, "validated", &user.Validated, input.Validated)
	replace(n, "archived", &user.Archived, input.Archived)
	replace(n, "allowMultiLogin", &user.AllowMultiLogin, input.AllowMultiLogin)
	replace(n, "overridesOnly", &user.OverridesOnly, input.OverridesOnly)
	patch(&user.ValidFrom, input.ValidFrom)
	patch(&user.ValidTo, input.ValidTo)
	editPreferences(n, &user.Preferences, model.PreferencesInput{
		Locale: input.Locale, TimeZone: input.TimeZone, DesktopDarkTheme: input.DesktopDarkTheme,
		DesktopMenuBar: input.DesktopMenuBar,
	})
}

func editPreferences(n *nulls, preferences *access.Preferences, input model.PreferencesInput) {
	replace(n, "locale", &preferences.Locale, input.Locale)
	replace(n, "timeZone", &preferences.TimeZone, input.TimeZone)
	replace(n, "desktopDarkTheme", &preferences.DesktopDarkTheme, input.DesktopDarkTheme)
	replace(n, "desktopMenuBar", &preferences.DesktopMenuBar, input.DesktopMenuBar)
}

func (m mutation) UpdatePreferences(ctx context.Context, input model.PreferencesInput) (*access.User, error) {
	return create(ctx, m, func(tx *directory.Tx) (*access.User, error) {
		var n nulls
		err := tx.UpdatePreferences(func(preferences *access.Preferences) { editPreferences(&n, preferences, input) })
		return tx.View().Self().User(), cmp.Or(n.err, err)
	})
}

func (m mutation) SetDesktopDarkTheme(ctx context.Context) (*access.User, error) {
	return m.UpdatePreferences(ctx, model.PreferencesInput{DesktopDarkTheme: graphql.OmittableOf(new(true))})
}

func (m mutation) SetDesktopLightTheme(ctx context.Context) (*access.User, error) {
	return m.UpdatePreferences(ctx, model.PreferencesInput{DesktopDarkTheme: graphql.OmittableOf(new(false))})
}

func (m mutation) DeleteUser(ctx context.Context, ref access.Ref, dryRun *bool) (*model.DeletePayload, error) {
	return m.delete(ctx, access.KindUser, ref, dryRun, (*directory.Tx).DeleteUser)
}

func (m mutation) EraseUser(ctx context.Context, ref access.Ref) (*bool, error) {
	return m.succeed(ctx, func(tx *directory.Tx) error { return history.Erase(tx, ref) })
}

func (m mutation) OffboardUser(ctx context.Context, ref access.Ref) (*model.UserPayload, error) {
	return m.changeUser(ctx, target{ref: ref}, (*directory.Tx).Offboard)
}

func (m mutation) CopyAccess(ctx context.Context, from, to access.Ref) (*model.UserPayload, error) {
	return m.changeUser(ctx, target{ref: to}, func(tx *directory.Tx, id access.ID) error {
		return tx.CopyAccess(tx.Keys().ID(access.KindUser, from), id)
	})
}

func (m mutation) UpsertContact(ctx context.Context, input model.ContactInput) (*access.User, error) {
	contact := directory.Contact{
		ContactDataID: input.ContactDataID,
		FirstName:     given(input.FirstName), LastName: given(input.LastName),
		RoleCodes: input.Roles, Move: given(input.Move),
	}
	if input.Email.IsSet() {
		contact.Email = new(given(input.Email))
	}
	return create(ctx, m, func(tx *directory.Tx) (*access.User, error) {
		contact.OrganizationID = tx.Keys().ID(access.KindOrganization, input.OrganizationID)
		id, err := tx.UpsertContact(contact)
		return tx.Model().User(id), err
	})
}
