package scim

import (
	"net/http"
	"net/url"
	"strings"

	library "github.com/elimity-com/scim"
	"github.com/elimity-com/scim/optional"
	"github.com/elimity-com/scim/schema"

	"github.com/rolegraph/rolegraph/internal/access"
)

// Entra sends booleans as "True" and "False". The library has only this switch for the whole process.
func init() { schema.SetAllowStringValues(true) }

// The schemas declare only what is stored, so that a client which reads them offers no mapping that would be lost.
var (
	userSchema = schema.Schema{
		ID: schema.UserSchema, Name: optional.NewString("User"), Description: optional.NewString("A person's account."),
		Attributes: schema.Attributes{
			keyAttribute("userName", "The code with which the user signs in."),
			schema.SimpleCoreAttribute(text("displayName",
				"The full name. Without one it is made from name, or else from userName.")),
			schema.ComplexCoreAttribute(schema.ComplexParams{
				Name: "name", Description: optional.NewString("The parts of the name."),
				SubAttributes: []schema.SimpleParams{
					text("givenName", "The first name."), text("familyName", "The last name."),
					schema.SimpleStringParams(schema.StringParams{
						Name: "formatted", Description: optional.NewString("Stands in for a missing displayName."),
						Mutability: schema.AttributeMutabilityWriteOnly(), Returned: schema.AttributeReturnedNever(),
					}),
				},
			}),
			schema.ComplexCoreAttribute(schema.ComplexParams{
				Name: "emails",
				Description: optional.NewString(
					"One address is kept: the one for work, the primary one, or the first."), MultiValued: true,
				SubAttributes: []schema.SimpleParams{
					text("value", "The address."), text("type", "Always returned as work.", emailType),
					flag("primary", "Always returned as true."),
				},
			}),
			schema.SimpleCoreAttribute(flag("active", "False takes all access away and ends the user's sessions.")),
			schema.SimpleCoreAttribute(text("locale", "A BCP 47 tag.")),
			schema.SimpleCoreAttribute(text("timezone", "An IANA time zone name.")),
			references("groups", "The groups that the user is directly in.",
				schema.AttributeMutabilityReadOnly(), []string{"direct"}, "Group"),
		},
	}
	groupSchema = schema.Schema{
		ID: schema.GroupSchema, Name: optional.NewString("Group"),
		Description: optional.NewString("A group, which gives its roles to its members."),
		Attributes: schema.Attributes{
			keyAttribute("displayName", "The group's name, unique within its organization."),
			references("members", "The users and groups that are directly in the group.",
				schema.AttributeMutabilityReadWrite(), []string{"User", "Group"}, "User", "Group"),
		},
	}
)

func text(name, description string, canonical ...string) schema.SimpleParams {
	return schema.SimpleStringParams(schema.StringParams{
		Name: name, Description: optional.NewString(description), CanonicalValues: canonical,
	})
}

func flag(name, description string) schema.SimpleParams {
	return schema.SimpleBooleanParams(schema.BooleanParams{Name: name, Description: optional.NewString(description)})
}

func keyAttribute(name, description string) schema.CoreAttribute {
	return schema.SimpleCoreAttribute(schema.SimpleStringParams(schema.StringParams{
		Name: name, Description: optional.NewString(description), Required: true,
		Uniqueness: schema.AttributeUniquenessServer(),
	}))
}

func references(
	name, description string, mutability schema.AttributeMutability, kinds []string,
	targets ...schema.AttributeReferenceType,
) schema.CoreAttribute {
	return schema.ComplexCoreAttribute(schema.ComplexParams{
		Name: name, Description: optional.NewString(description), MultiValued: true, Mutability: mutability,
		SubAttributes: []schema.SimpleParams{
			schema.SimpleStringParams(schema.StringParams{
				Name: "value", Description: optional.NewString("Its id."), Mutability: mutability,
			}),
			schema.SimpleStringParams(schema.StringParams{
				Name: "display", Description: optional.NewString("Its code or name."),
				Mutability: schema.AttributeMutabilityReadOnly(),
			}),
			schema.SimpleStringParams(schema.StringParams{
				Name: "type", Description: optional.NewString("Always " + strings.Join(kinds, " or ") + "."),
				CanonicalValues: kinds, Mutability: mutability,
			}),
			schema.SimpleReferenceParams(schema.ReferenceParams{
				Name: "$ref", Description: optional.NewString("Its address."),
				ReferenceTypes: targets, Mutability: mutability,
			}),
		},
	})
}

func discoveryRoutes() map[string]methods {
	// The library writes an address that is not set as an empty text, which strict clients refuse.
	protocol := optional.NewString("https://www.rfc-editor.org/info/rfc7644")
	bearer := optional.NewString("https://www.rfc-editor.org/info/rfc6750")
	server, err := library.NewServer(&library.ServerArgs{
		ServiceProviderConfig: &library.ServiceProviderConfig{
			MaxResults: access.MaxPageSize, SupportFiltering: true, SupportPatch: true, DocumentationURI: protocol,
			AuthenticationSchemes: []library.AuthenticationScheme{{
				Type: library.AuthenticationTypeOauthBearerToken, Name: "API token", Primary: true,
				Description: "A Rolegraph API token, sent as a bearer token.",
				SpecURI:     bearer, DocumentationURI: bearer,
			}},
		},
		ResourceTypes: []library.ResourceType{users.resourceType(), groups.resourceType()},
	})
	if err != nil {
		panic(err) // only for a nil argument
	}
	describe := methods{http.MethodGet: func(c *call) error {
		if _, filtered := c.query["filter"]; filtered {
			return failure(http.StatusForbidden, "The discovery endpoints take no filter.")
		}
		request := c.r.Clone(c.r.Context())
		request.URL = &url.URL{Path: c.path()}
		server.ServeHTTP(c.w, request)
		return nil
	}}
	unsupported := func(*call) error {
		return failure(http.StatusNotImplemented,
			"This server has no /Me, /Bulk or search across resource types. Use /Users and /Groups.")
	}
	return map[string]methods{
		"/ServiceProviderConfig": describe,
		"/Schemas":               describe, "/Schemas" + anyID: describe,
		"/ResourceTypes": describe, "/ResourceTypes" + anyID: describe,
		"": {http.MethodGet: unsupported}, "/.search": {http.MethodPost: unsupported},
		"/Bulk": {http.MethodPost: unsupported},
		"/Me": {
			http.MethodGet: unsupported, http.MethodPost: unsupported, http.MethodPut: unsupported,
			http.MethodPatch: unsupported, http.MethodDelete: unsupported,
		},
	}
}
